//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// FOUR responds in the four lanes from a given one, sets their bits in BX,
// and keeps their largest steps in Y12.
// It is respondPortable, with masks in place of branches.
#define FOUR(lane) \
	VMOVUPD   (8*lane)(R8), Y0;                  \ // loss
	VMOVUPD   (8*lane)(R9), Y1;                  \ // cut
	VMULPD    (Line_Slope+8*lane)(SI), Y0, Y2;   \
	VADDPD    (Line_Base+8*lane)(SI), Y2, Y2;    \
	VCMPPD    $13, (Line_Start+8*lane)(SI), Y0, Y3; \ // loss ≥ start
	VANDPD    Y3, Y2, Y2;                        \
	VMOVUPD   (8*lane)(DX), Y4;                  \
	VMULPD    (8*lane)(R10), Y4, Y4;             \
	VADDPD    Y1, Y4, Y4;                        \
	VMAXPD    Y4, Y2, Y2;                        \
	VMINPD    Y14, Y2, Y2;                       \ // the cut that it wants
	VSUBPD    Y1, Y2, Y4;                        \
	VCMPPD    $14, Y13, Y4, Y3;                  \ // step > negligible
	VANDPD    Y3, Y4, Y4;                        \
	VBLENDVPD Y3, Y2, Y1, Y1;                    \
	VMOVUPD   Y1, (8*lane)(R9);                  \
	VMOVUPD   Y4, (8*lane)(R11);                 \
	VMAXPD    Y4, Y12, Y12;                      \
	VCVTPD2PSY Y4, X4;                           \
	VMOVUPS   X4, (4*lane)(R12);                 \
	VMOVMSKPD Y3, AX;                            \
	SHLL      $lane, AX;                         \
	ORL       AX, BX

// func respondAVX2(b *Banks, boost *Row, limit, negligible float64)
TEXT ·respondAVX2(SB), NOSPLIT, $0-32
	MOVQ         b+0(FP), AX
	MOVQ         boost+8(FP), DX
	VBROADCASTSD limit+16(FP), Y14
	VBROADCASTSD negligible+24(FP), Y13
	MOVQ         Banks_Lines(AX), SI
	MOVQ         (Banks_Lines+8)(AX), CX
	MOVQ         Banks_Loss(AX), R8
	MOVQ         Banks_Cut(AX), R9
	MOVQ         Banks_Last(AX), R10
	MOVQ         Banks_Step(AX), R11
	MOVQ         Banks_Single(AX), R12
	MOVQ         Banks_Moves(AX), DI

bank:
	XORL BX, BX
	VXORPD Y12, Y12, Y12
	FOUR(0)
	FOUR(4)
	FOUR(8)
	FOUR(12)
	FOUR(16)
	FOUR(20)
	FOUR(24)
	FOUR(28)
	VEXTRACTF128 $1, Y12, X0
	VMAXPD X0, X12, X12
	VUNPCKHPD X12, X12, X0
	VMAXSD X0, X12, X12
	VMOVSD X12, Move_Largest(DI)
	MOVL BX, Move_Lanes(DI)
	ADDQ $Line__size, SI
	ADDQ $256, R8
	ADDQ $256, R9
	ADDQ $256, R10
	ADDQ $256, R11
	ADDQ $128, R12
	ADDQ $Move__size, DI
	DECQ CX
	JNZ  bank
	VZEROUPPER
	RET

#define TERM(power) \
	VBROADCASTSD (Polynomial_Coefficients+8*power)(SI), Y8; \
	VFMADD213PD  Y8, Y0, Y4;                                \
	VFMADD213PD  Y8, Y1, Y5;                                \
	VFMADD213PD  Y8, Y2, Y6;                                \
	VFMADD213PD  Y8, Y3, Y7

// CENTRE sets x for four losses, and sets in BX the bits of those that are covered.
#define CENTRE(lane, x) \
	VMOVUPD   (8*lane)(R8), x;  \
	VCMPPD    $13, Y12, x, Y8;  \ // loss ≥ from
	VCMPPD    $1, Y13, x, Y9;   \ // loss < to
	VANDPD    Y8, Y9, Y8;       \
	VMOVMSKPD Y8, AX;           \
	SHLL      $lane, AX;        \
	ORL       AX, BX;           \
	VSUBPD    Y14, x, x;        \
	VMULPD    Y11, x, x

// SIXTEEN runs Horner's rule in four registers at once, to hide its latency.
#define SIXTEEN(lane) \
	CENTRE((lane), Y0);                                 \
	CENTRE((lane+4), Y1);                               \
	CENTRE((lane+8), Y2);                               \
	CENTRE((lane+12), Y3);                              \
	VBROADCASTSD (Polynomial_Coefficients+8*8)(SI), Y4; \
	VMOVAPD      Y4, Y5;                                \
	VMOVAPD      Y4, Y6;                                \
	VMOVAPD      Y4, Y7;                                \
	TERM(7); TERM(6); TERM(5); TERM(4);                 \
	TERM(3); TERM(2); TERM(1); TERM(0);                 \
	VMOVUPD      Y4, (8*lane)(DI);                      \
	VMOVUPD      Y5, (8*lane+32)(DI);                   \
	VMOVUPD      Y6, (8*lane+64)(DI);                   \
	VMOVUPD      Y7, (8*lane+96)(DI)

// func evaluateAVX2(p *Polynomial, values, at *Row) (covered uint32)
TEXT ·evaluateAVX2(SB), NOSPLIT, $0-28
	MOVQ         p+0(FP), SI
	MOVQ         values+8(FP), DI
	MOVQ         at+16(FP), R8
	VBROADCASTSD Polynomial_From(SI), Y12
	VBROADCASTSD Polynomial_To(SI), Y13
	VBROADCASTSD Polynomial_Centre(SI), Y14
	VBROADCASTSD Polynomial_Scale(SI), Y11
	XORL         BX, BX
	SIXTEEN(0)
	SIXTEEN(16)
	MOVL         BX, covered+24(FP)
	VZEROUPPER
	RET
