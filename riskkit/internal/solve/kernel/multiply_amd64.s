//go:build !purego

#include "textflag.h"

// A Row is 256 bytes, and a Column 48. The kernels keep a tile's sums in
// registers, from zero, and add them to the losses at the end.
//
//	DI  the tile's first row of loss    R8   rows of loss left
//	SI  the tile                        R9   bytes in a tile
//	DX  steps                           R10  the end of active
//	CX  minus the borrowers left        R11  minus the length of active
//	AX  the borrower's column, from SI  BX   its row, from DX

#define PREPARE \
	IMUL3Q $48, R9, R9; \
	ADDQ   R11, R10;    \
	NEGQ   R11

// BORROWER also fetches the same column of the next tile, which may be in main memory.
#define BORROWER \
	MOVBQZX    (R10)(CX*1), BX; \
	IMUL3Q     $48, BX, AX;     \
	SHLQ       $8, BX;          \
	PREFETCHT0 (R12)(AX*1)

#define ZERO4(a, b, c, d) \
	VPXORQ a, a, a; \
	VPXORQ b, b, b; \
	VPXORQ c, c, c; \
	VPXORQ d, d, d

#define LENDER4(i, amount, a, b, c, d) \
	VBROADCASTSD (8*i)(SI)(AX*1), amount; \
	VFMADD231PD  Z24, amount, a;          \
	VFMADD231PD  Z25, amount, b;          \
	VFMADD231PD  Z26, amount, c;          \
	VFMADD231PD  Z27, amount, d

#define CHARGE(at, sum) \
	VADDPD  at, sum, sum; \
	VMOVUPD sum, at

#define CHARGE4(i, a, b, c, d) \
	CHARGE((256*i)(DI), a);     \
	CHARGE((256*i+64)(DI), b);  \
	CHARGE((256*i+128)(DI), c); \
	CHARGE((256*i+192)(DI), d)

// func multiplyAVX512(loss []Row, tiles []Column, steps []Row, active []uint8)
TEXT ·multiplyAVX512(SB), NOSPLIT, $0-96
	MOVQ loss_base+0(FP), DI
	MOVQ loss_len+8(FP), R8
	MOVQ tiles_base+24(FP), SI
	MOVQ steps_base+48(FP), DX
	MOVQ steps_len+56(FP), R9
	MOVQ active_base+72(FP), R10
	MOVQ active_len+80(FP), R11
	PREPARE

tile:
	LEAQ (SI)(R9*1), R12
	MOVQ R11, CX
	ZERO4(Z0, Z1, Z2, Z3)
	ZERO4(Z4, Z5, Z6, Z7)
	ZERO4(Z8, Z9, Z10, Z11)
	ZERO4(Z12, Z13, Z14, Z15)
	ZERO4(Z16, Z17, Z18, Z19)
	ZERO4(Z20, Z21, Z22, Z23)
	PCALIGN $64

borrower:
	BORROWER
	VMOVUPD (DX)(BX*1), Z24
	VMOVUPD 64(DX)(BX*1), Z25
	VMOVUPD 128(DX)(BX*1), Z26
	VMOVUPD 192(DX)(BX*1), Z27
	LENDER4(0, Z28, Z0, Z1, Z2, Z3)
	LENDER4(1, Z29, Z4, Z5, Z6, Z7)
	LENDER4(2, Z30, Z8, Z9, Z10, Z11)
	LENDER4(3, Z31, Z12, Z13, Z14, Z15)
	LENDER4(4, Z28, Z16, Z17, Z18, Z19)
	LENDER4(5, Z29, Z20, Z21, Z22, Z23)
	INCQ    CX
	JNZ     borrower

	CHARGE4(0, Z0, Z1, Z2, Z3)
	CHARGE4(1, Z4, Z5, Z6, Z7)
	CHARGE4(2, Z8, Z9, Z10, Z11)
	CHARGE4(3, Z12, Z13, Z14, Z15)
	CHARGE4(4, Z16, Z17, Z18, Z19)
	CHARGE4(5, Z20, Z21, Z22, Z23)
	MOVQ R12, SI
	ADDQ $(6*256), DI
	SUBQ $6, R8
	JNZ  tile
	VZEROUPPER
	RET

#define ZERO2(a, b) \
	VXORPD a, a, a; \
	VXORPD b, b, b

#define LENDER2(i, amount, a, b) \
	VBROADCASTSD (8*i)(SI)(AX*1), amount; \
	VFMADD231PD  Y12, amount, a;          \
	VFMADD231PD  Y13, amount, b

#define CHARGE2(i, a, b) \
	CHARGE((256*i)(DI), a); \
	CHARGE((256*i+32)(DI), b)

// Sixteen registers hold the sums of eight lanes, so each tile takes four
// passes, which R13 counts.
//
// func multiplyAVX2(loss []Row, tiles []Column, steps []Row, active []uint8)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-96
	MOVQ loss_base+0(FP), DI
	MOVQ loss_len+8(FP), R8
	MOVQ tiles_base+24(FP), SI
	MOVQ steps_base+48(FP), DX
	MOVQ steps_len+56(FP), R9
	MOVQ active_base+72(FP), R10
	MOVQ active_len+80(FP), R11
	PREPARE

tile:
	LEAQ (SI)(R9*1), R12
	MOVQ $4, R13

pass:
	MOVQ R11, CX
	ZERO2(Y0, Y1)
	ZERO2(Y2, Y3)
	ZERO2(Y4, Y5)
	ZERO2(Y6, Y7)
	ZERO2(Y8, Y9)
	ZERO2(Y10, Y11)
	PCALIGN $64

borrower:
	BORROWER
	VMOVUPD (DX)(BX*1), Y12
	VMOVUPD 32(DX)(BX*1), Y13
	LENDER2(0, Y14, Y0, Y1)
	LENDER2(1, Y15, Y2, Y3)
	LENDER2(2, Y14, Y4, Y5)
	LENDER2(3, Y15, Y6, Y7)
	LENDER2(4, Y14, Y8, Y9)
	LENDER2(5, Y15, Y10, Y11)
	INCQ    CX
	JNZ     borrower

	CHARGE2(0, Y0, Y1)
	CHARGE2(1, Y2, Y3)
	CHARGE2(2, Y4, Y5)
	CHARGE2(3, Y6, Y7)
	CHARGE2(4, Y8, Y9)
	CHARGE2(5, Y10, Y11)
	ADDQ $64, DI
	ADDQ $64, DX
	DECQ R13
	JNZ  pass

	MOVQ R12, SI
	SUBQ $256, DX
	ADDQ $(5*256), DI
	SUBQ $6, R8
	JNZ  tile
	VZEROUPPER
	RET

// The single-precision kernels are the same with rows of 128 bytes and columns
// of 24. They widen and scale their sums as they add them to the losses.

#define PREPARE_SINGLE \
	IMUL3Q $24, R9, R9; \
	ADDQ   R11, R10;    \
	NEGQ   R11

#define BORROWER_SINGLE \
	MOVBQZX    (R10)(CX*1), BX; \
	IMUL3Q     $24, BX, AX;     \
	SHLQ       $7, BX;          \
	PREFETCHT0 (R12)(AX*1)

#define LENDER_SINGLE(i, amount, x, y, a, b) \
	VBROADCASTSS (4*i)(SI)(AX*1), amount; \
	VFMADD231PS  x, amount, a;            \
	VFMADD231PS  y, amount, b

#define WIDEN(at, half, wide, scale) \
	VCVTPS2PD   half, wide;      \
	VFMADD213PD at, scale, wide; \
	VMOVUPD     wide, at

#define WIDEN16(at, z, y) \
	WIDEN((at)(DI), y, Z12, Z31); \
	VEXTRACTF64X4 $1, z, y;       \
	WIDEN((at+64)(DI), y, Z13, Z31)

// func multiplySingleAVX512(loss []Row, tiles []SingleColumn, steps []SingleRow, active []uint8, scale float64)
TEXT ·multiplySingleAVX512(SB), NOSPLIT, $0-104
	MOVQ         loss_base+0(FP), DI
	MOVQ         loss_len+8(FP), R8
	MOVQ         tiles_base+24(FP), SI
	MOVQ         steps_base+48(FP), DX
	MOVQ         steps_len+56(FP), R9
	MOVQ         active_base+72(FP), R10
	MOVQ         active_len+80(FP), R11
	VBROADCASTSD scale+96(FP), Z31
	PREPARE_SINGLE

tile:
	LEAQ (SI)(R9*1), R12
	MOVQ R11, CX
	ZERO4(Z0, Z1, Z2, Z3)
	ZERO4(Z4, Z5, Z6, Z7)
	ZERO4(Z8, Z9, Z10, Z11)
	PCALIGN $64

borrower:
	BORROWER_SINGLE
	VMOVUPS (DX)(BX*1), Z12
	VMOVUPS 64(DX)(BX*1), Z13
	LENDER_SINGLE(0, Z14, Z12, Z13, Z0, Z1)
	LENDER_SINGLE(1, Z15, Z12, Z13, Z2, Z3)
	LENDER_SINGLE(2, Z14, Z12, Z13, Z4, Z5)
	LENDER_SINGLE(3, Z15, Z12, Z13, Z6, Z7)
	LENDER_SINGLE(4, Z14, Z12, Z13, Z8, Z9)
	LENDER_SINGLE(5, Z15, Z12, Z13, Z10, Z11)
	INCQ    CX
	JNZ     borrower

	WIDEN16(0*128, Z0, Y0)
	WIDEN16(1*128, Z1, Y1)
	WIDEN16(2*128, Z2, Y2)
	WIDEN16(3*128, Z3, Y3)
	WIDEN16(4*128, Z4, Y4)
	WIDEN16(5*128, Z5, Y5)
	WIDEN16(6*128, Z6, Y6)
	WIDEN16(7*128, Z7, Y7)
	WIDEN16(8*128, Z8, Y8)
	WIDEN16(9*128, Z9, Y9)
	WIDEN16(10*128, Z10, Y10)
	WIDEN16(11*128, Z11, Y11)
	MOVQ R12, SI
	ADDQ $(6*256), DI
	SUBQ $6, R8
	JNZ  tile
	VZEROUPPER
	RET

#define WIDEN8(at, y, x) \
	WIDEN((at)(DI), x, Y12, Y15); \
	VEXTRACTF128 $1, y, x;        \
	WIDEN((at+32)(DI), x, Y13, Y15)

// func multiplySingleAVX2(loss []Row, tiles []SingleColumn, steps []SingleRow, active []uint8, scale float64)
TEXT ·multiplySingleAVX2(SB), NOSPLIT, $0-104
	MOVQ loss_base+0(FP), DI
	MOVQ loss_len+8(FP), R8
	MOVQ tiles_base+24(FP), SI
	MOVQ steps_base+48(FP), DX
	MOVQ steps_len+56(FP), R9
	MOVQ active_base+72(FP), R10
	MOVQ active_len+80(FP), R11
	PREPARE_SINGLE

tile:
	LEAQ (SI)(R9*1), R12
	MOVQ $2, R13

pass:
	MOVQ R11, CX
	ZERO2(Y0, Y1)
	ZERO2(Y2, Y3)
	ZERO2(Y4, Y5)
	ZERO2(Y6, Y7)
	ZERO2(Y8, Y9)
	ZERO2(Y10, Y11)
	PCALIGN $64

borrower:
	BORROWER_SINGLE
	VMOVUPS (DX)(BX*1), Y12
	VMOVUPS 32(DX)(BX*1), Y13
	LENDER_SINGLE(0, Y14, Y12, Y13, Y0, Y1)
	LENDER_SINGLE(1, Y15, Y12, Y13, Y2, Y3)
	LENDER_SINGLE(2, Y14, Y12, Y13, Y4, Y5)
	LENDER_SINGLE(3, Y15, Y12, Y13, Y6, Y7)
	LENDER_SINGLE(4, Y14, Y12, Y13, Y8, Y9)
	LENDER_SINGLE(5, Y15, Y12, Y13, Y10, Y11)
	INCQ    CX
	JNZ     borrower

	VBROADCASTSD scale+96(FP), Y15
	WIDEN8(0*256, Y0, X0)
	WIDEN8(0*256+64, Y1, X1)
	WIDEN8(1*256, Y2, X2)
	WIDEN8(1*256+64, Y3, X3)
	WIDEN8(2*256, Y4, X4)
	WIDEN8(2*256+64, Y5, X5)
	WIDEN8(3*256, Y6, X6)
	WIDEN8(3*256+64, Y7, X7)
	WIDEN8(4*256, Y8, X8)
	WIDEN8(4*256+64, Y9, X9)
	WIDEN8(5*256, Y10, X10)
	WIDEN8(5*256+64, Y11, X11)
	ADDQ $128, DI
	ADDQ $64, DX
	DECQ R13
	JNZ  pass

	MOVQ R12, SI
	SUBQ $128, DX
	ADDQ $(5*256), DI
	SUBQ $6, R8
	JNZ  tile
	VZEROUPPER
	RET
