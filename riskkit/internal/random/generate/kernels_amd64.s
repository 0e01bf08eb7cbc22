//go:build !purego

#include "go_asm.h"
#include "textflag.h"

DATA lanes<>+0(SB)/8, $1
DATA lanes<>+8(SB)/8, $2
DATA lanes<>+16(SB)/8, $3
DATA lanes<>+24(SB)/8, $4
DATA lanes<>+32(SB)/8, $5
DATA lanes<>+40(SB)/8, $6
DATA lanes<>+48(SB)/8, $7
DATA lanes<>+56(SB)/8, $8
GLOBL lanes<>(SB), RODATA|NOPTR, $64

#define WHOLE(value, to) MOVQ value, AX; VPBROADCASTQ AX, to
#define REAL(value, to) MOVSD value, X0; VBROADCASTSD X0, to

// UNIFORM is Stream.Next, and puts a number u above 0 and at most 1 in Z5.
#define UNIFORM \
	VPSRLQ      $30, Z8, Z0; \
	VPXORQ      Z8, Z0, Z0; \
	VPMULLQ     Z10, Z0, Z0; \
	VPSRLQ      $27, Z0, Z1; \
	VPXORQ      Z1, Z0, Z0; \
	VPMULLQ     Z11, Z0, Z0; \
	VPSRLQ      $31, Z0, Z1; \
	VPXORQ      Z1, Z0, Z0; \
	VPSRLQ      $11, Z0, Z0; \
	VCVTUQQ2PD  Z0, Z5; \
	VFMADD213PD Z17, Z17, Z5; \
	VPADDQ      Z9, Z8, Z8

// LOGARITHM puts scale·ln u in Z6. With u = m·2^e and m from 3/4 to 3/2,
// ln m is the series for 2·artanh((m − 1)/(m + 1)).
#define LOGARITHM \
	VGETMANTPD  $3, Z5, Z1; \
	VGETEXPPD   Z5, Z0; \
	VGETEXPPD   Z1, Z2; \
	VSUBPD      Z2, Z0, Z0; \
	VADDPD      Z14, Z1, Z2; \
	VSUBPD      Z14, Z1, Z1; \
	VDIVPD      Z2, Z1, Z1; \
	VMULPD      Z1, Z1, Z2; \
	VMOVAPD     Z23, Z3; \
	VFMADD213PD Z22, Z2, Z3; \
	VFMADD213PD Z21, Z2, Z3; \
	VFMADD213PD Z20, Z2, Z3; \
	VFMADD213PD Z19, Z2, Z3; \
	VFMADD213PD Z18, Z2, Z3; \
	VFMADD213PD Z24, Z2, Z3; \
	VMULPD      Z1, Z3, Z3; \
	VFMADD231PD Z16, Z0, Z3; \
	VMULPD      Z25, Z3, Z6

// Numbers of pairs are below 2⁵³, so they are exact as floats.

// func leap(w *walk, pairs []int32) int
TEXT ·leap(SB), NOSPLIT, $0-40
	MOVQ w+0(FP), SI
	MOVQ pairs_base+8(FP), DI
	MOVQ pairs_len+16(FP), CX
	XORQ BX, BX                // entries filled
	MOVQ walk_stream(SI), R8
	MOVQ $0xf1bbcdcbfa53e0a8, R9 // eight steps of the stream

	WHOLE($0x9e3779b97f4a7c15, Z1)
	VPMULLQ      lanes<>(SB), Z1, Z1
	VPBROADCASTQ R8, Z8
	VPADDQ       Z1, Z8, Z8    // the stream's next eight states
	VPBROADCASTQ R9, Z9
	WHOLE($0xbf58476d1ce4e5b9, Z10)
	WHOLE($0x94d049bb133111eb, Z11)
	WHOLE($7, Z12)
	VPXORQ       Z13, Z13, Z13
	REAL($(1.0), Z14)
	REAL($(0.5), Z15)
	REAL($(0.6931471805599453), Z16)
	REAL($(1.1102230246251565e-16), Z17) // 2⁻⁵³
	REAL($(0.6666666666666666), Z18)     // 2/3, 2/5, … 2/13
	REAL($(0.4), Z19)
	REAL($(0.2857142857142857), Z20)
	REAL($(0.2222222222222222), Z21)
	REAL($(0.18181818181818182), Z22)
	REAL($(0.15384615384615385), Z23)
	REAL($(2.0), Z24)
	VBROADCASTSD walk_scale(SI), Z25

	// The series leaves the logarithm within 5e-12. Allow four times that.
	REAL($(-2e-11), Z26)
	VMULPD          Z25, Z26, Z26
	VSUBPD          Z26, Z14, Z27
	VCVTUQQ2PD.BCST walk_banks(SI), Z28
	VDIVPD          Z28, Z14, Z29
	VCVTUQQ2PD.BCST walk_end(SI), Z30
	VCVTUQQ2PD.BCST walk_next(SI), Z31

	// The three stages of the loop work on successive sets of eight, so none waits for another.
	UNIFORM
	LOGARITHM
	UNIFORM

loop:
	LEAQ 16(BX), DX
	CMPQ DX, CX
	JGT  done

	// The gaps. K1 marks those whose fraction is clear of both 0 and 1.
	VRNDSCALEPD $9, Z6, Z0
	VSUBPD      Z0, Z6, Z3
	VCMPPD      $0x1e, Z26, Z3, K1     // greater
	VCMPPD      $0x11, Z27, Z3, K1, K1 // less

	// Running totals give the pair after each link, which must not be past the end.
	VADDPD   Z14, Z0, Z0
	VALIGNQ  $7, Z13, Z0, Z1
	VADDPD   Z1, Z0, Z0
	VALIGNQ  $6, Z13, Z0, Z1
	VADDPD   Z1, Z0, Z0
	VALIGNQ  $4, Z13, Z0, Z1
	VADDPD   Z1, Z0, Z0
	VPERMPD  Z0, Z12, Z4
	VADDPD   Z31, Z0, Z0
	VCMPPD   $0x12, Z30, Z0, K1, K1 // at most
	KORTESTB K1, K1
	JCC      done
	VADDPD   Z4, Z31, Z31

	// With t one less than that, ⌊t/N⌋ = ⌊(t + ½)/N⌋, which rounding cannot upset.
	VSUBPD       Z15, Z0, Z1
	VMULPD       Z29, Z1, Z1
	VRNDSCALEPD  $9, Z1, Z1
	VFNMADD231PD Z28, Z1, Z0       // i + 1
	VADDPD       Z0, Z1, Z1        // j
	VSUBPD       Z14, Z0, Z0
	VCMPPD       $0x1d, Z28, Z1, K2 // at least
	VSUBPD       Z28, Z1, K2, Z1
	VCVTTPD2QQ   Z0, Z0
	VCVTTPD2QQ   Z1, Z1
	VPSLLQ       $32, Z1, Z1
	VPORQ        Z1, Z0, Z0
	VMOVDQU64    Z0, (DI)(BX*4)

	LOGARITHM
	UNIFORM
	ADDQ R9, R8
	MOVQ DX, BX
	JMP  loop

done:
	MOVQ        R8, walk_stream(SI)
	VCVTTSD2USIQ X31, AX
	MOVQ        AX, walk_next(SI)
	MOVQ        BX, ret+32(FP)
	VZEROUPPER
	RET

// func find(entries []int32, bank int32, matches []match) int
TEXT ·find(SB), NOSPLIT, $0-64
	MOVQ         entries_base+0(FP), SI
	MOVQ         entries_len+8(FP), CX
	MOVL         bank+24(FP), AX
	VPBROADCASTD AX, Z0
	MOVQ         matches_base+32(FP), DI
	ANDQ         $-const_block, CX
	XORQ         BX, BX // the block's first entry
	XORQ         DX, DX // twice the matches
	JMP          test

	// Which blocks match is unpredictable, so each is written, and kept only if it does.
block:
	VPCMPEQD (SI)(BX*4), Z0, K1
	VPCMPEQD 64(SI)(BX*4), Z0, K2
	VPCMPEQD 128(SI)(BX*4), Z0, K3
	VPCMPEQD 192(SI)(BX*4), Z0, K4
	KUNPCKWD K1, K2, K1
	KUNPCKWD K3, K4, K3
	KUNPCKDQ K1, K3, K1
	KMOVQ    K1, AX
	MOVQ     BX, match_start(DI)(DX*8)
	MOVQ     AX, match_places(DI)(DX*8)
	LEAQ     2(DX), R8
	TESTQ    AX, AX
	CMOVQNE  R8, DX
	ADDQ     $const_block, BX

test:
	CMPQ BX, CX
	JLT  block
	SHRQ $1, DX
	MOVQ DX, ret+56(FP)
	VZEROUPPER
	RET

// func attachQuickly(pairs, marks []int32, start, bank, m int, stream Stream) Stream
TEXT ·attachQuickly(SB), NOSPLIT, $0-88
	MOVQ pairs_base+0(FP), SI
	MOVQ marks_base+24(FP), DI
	MOVQ start+48(FP), BX // the next entry
	MOVQ bank+56(FP), CX
	DECQ CX               // the last bank to have been added
	MOVQ stream+72(FP), R8
	MOVQ $0x9e3779b97f4a7c15, R9
	MOVQ $0xbf58476d1ce4e5b9, R10
	MOVQ $0x94d049bb133111eb, R11
	JMP  test

bank:
	INCQ CX
	MOVQ BX, R12 // the older entries
	MOVQ m+64(FP), AX
	LEAQ (BX)(AX*2), R13 // the end of the bank's own

pick:
	ADDQ  R9, R8
	MOVQ  R8, AX
	SHRQ  $30, AX
	XORQ  R8, AX
	IMULQ R10, AX
	MOVQ  AX, DX
	SHRQ  $27, DX
	XORQ  DX, AX
	IMULQ R11, AX
	MOVQ  AX, DX
	SHRQ  $31, DX
	XORQ  DX, AX
	MULQ  R12
	MOVL  (SI)(DX*4), AX
	CMPL  CX, (DI)(AX*4)
	JEQ   pick
	MOVL  CX, (DI)(AX*4)
	MOVL  CX, (SI)(BX*4)
	MOVL  AX, 4(SI)(BX*4)
	ADDQ  $2, BX
	CMPQ  BX, R13
	JLT   pick

test:
	CMPQ BX, pairs_len+8(FP)
	JLT  bank
	MOVQ R8, ret+80(FP)
	RET
