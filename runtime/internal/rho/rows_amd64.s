//go:build !purego

#include "textflag.h"

// func ofRowVector(out []Value, xs []float64, zero Value) (ok bool)
TEXT ·ofRowVector(SB), NOSPLIT, $0-57
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         xs_base+24(FP), SI
	VPBROADCASTQ zero+48(FP), Y5
	VPXOR        Y6, Y6, Y6
	VPXOR        Y7, Y7, Y7          // set where a NaN has come
	XORQ         AX, AX

next:
	VMOVUPD   (SI)(AX*8), Y0
	VCMPPD    $3, Y0, Y0, Y1 // unordered
	VORPD     Y1, Y7, Y7
	VCMPPD    $0, Y6, Y0, Y1 // equal to either zero
	VPCMPGTQ  Y0, Y6, Y2     // negative
	VPSRLQ    $1, Y2, Y2
	VPXOR     Y2, Y0, Y0
	VBLENDVPD Y1, Y5, Y0, Y0
	VMOVUPD   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       next

	VPTEST Y7, Y7
	SETEQ  ok+56(FP)
	VZEROUPPER
	RET

// func extremesVector(out, x, y []Value, mode Value)
TEXT ·extremesVector(SB), NOSPLIT, $0-80
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVQ         y_base+48(FP), DX
	VPBROADCASTQ mode+72(FP), Y5
	XORQ         AX, AX

next:
	VMOVDQU   (SI)(AX*8), Y0
	VMOVDQU   (DX)(AX*8), Y1
	VPCMPGTQ  Y1, Y0, Y2
	VPXOR     Y5, Y2, Y2     // set where y is the one
	VBLENDVPD Y2, Y1, Y0, Y0
	VMOVDQU   Y0, (DI)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       next

	VZEROUPPER
	RET

// LOWER lowers each lane of least to the value at p, after the mode in Y5.
#define LOWER(p, least) \
	VPXOR     p, Y5, Y2;     \
	VPCMPGTQ  Y2, least, Y3; \
	VBLENDVPD Y3, Y2, least, least

// func leastVector(row []Value, mode Value, lanes *[8]Value)
TEXT ·leastVector(SB), NOSPLIT, $0-40
	MOVQ         row_base+0(FP), SI
	MOVQ         row_len+8(FP), CX
	VPBROADCASTQ mode+24(FP), Y5
	MOVQ         lanes+32(FP), DI
	VPXOR        0(SI), Y5, Y0
	VPXOR        32(SI), Y5, Y1

next:
	LOWER(0(SI), Y0)
	LOWER(32(SI), Y1)
	ADDQ $64, SI
	SUBQ $8, CX
	JGT  next

	VMOVDQU Y0, 0(DI)
	VMOVDQU Y1, 32(DI)
	VZEROUPPER
	RET
