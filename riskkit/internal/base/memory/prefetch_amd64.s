//go:build !purego

#include "textflag.h"

// func prefetch(base unsafe.Pointer, size uintptr, places []int32)
TEXT ·prefetch(SB), NOSPLIT, $0-40
	MOVQ base+0(FP), SI
	MOVQ size+8(FP), DX
	MOVQ places_base+16(FP), DI
	MOVQ places_len+24(FP), CX
	XORQ BX, BX
	JMP  test

next:
	MOVL       (DI)(BX*4), AX
	IMULQ      DX, AX
	PREFETCHT0 (SI)(AX*1)
	INCQ       BX

test:
	CMPQ BX, CX
	JLT  next
	RET
