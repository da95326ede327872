//go:build !purego

#include "textflag.h"

// Each loop takes one Block, 128 bytes, in the four registers Y0 to Y3.

#define CLEAR \
	VXORPD Y0, Y0, Y0; \
	VXORPD Y1, Y1, Y1; \
	VXORPD Y2, Y2, Y2; \
	VXORPD Y3, Y3, Y3

#define LOAD(p, a, b, c, d) \
	VMOVUPD 0(p), a;  \
	VMOVUPD 32(p), b; \
	VMOVUPD 64(p), c; \
	VMOVUPD 96(p), d

#define STORE(p) \
	VMOVUPD Y0, 0(p);  \
	VMOVUPD Y1, 32(p); \
	VMOVUPD Y2, 64(p); \
	VMOVUPD Y3, 96(p)

// ACCUMULATE adds the block at p, times the factors, to Y0 to Y3.
#define ACCUMULATE(p, a, b, c, d) \
	VFMADD231PD 0(p), a, Y0;  \
	VFMADD231PD 32(p), b, Y1; \
	VFMADD231PD 64(p), c, Y2; \
	VFMADD231PD 96(p), d, Y3

// func dotVector(x, y []float64) float64
TEXT ·dotVector(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	CLEAR

block:
	LOAD(SI, Y4, Y5, Y6, Y7)
	ACCUMULATE(DI, Y4, Y5, Y6, Y7)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JGT  block

	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+48(FP)
	RET

// func addScaledVector(dst []float64, a float64, x []float64)
TEXT ·addScaledVector(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y4
	MOVQ         x_base+32(FP), SI

block:
	LOAD(DI, Y0, Y1, Y2, Y3)
	ACCUMULATE(SI, Y4, Y4, Y4, Y4)
	STORE(DI)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JGT  block

	VZEROUPPER
	RET

// func combineVector(dst, weights, rows []float64, stride int, square bool)
TEXT ·combineVector(SB), NOSPLIT, $0-81
	MOVQ    dst_base+0(FP), DI
	MOVQ    dst_len+8(FP), CX
	MOVQ    weights_base+24(FP), R8
	MOVQ    weights_len+32(FP), R9
	MOVQ    rows_base+48(FP), SI
	MOVQ    stride+72(FP), R10
	MOVBQZX square+80(FP), R11

block:
	CLEAR
	MOVQ SI, DX
	XORQ AX, AX

row:
	VBROADCASTSD (R8)(AX*8), Y4
	ACCUMULATE(DX, Y4, Y4, Y4, Y4)
	LEAQ         (DX)(R10*8), DX
	INCQ         AX
	CMPQ         AX, R9
	JLT          row

	TESTQ  R11, R11
	JZ     add
	VMULPD Y0, Y0, Y0
	VMULPD Y1, Y1, Y1
	VMULPD Y2, Y2, Y2
	VMULPD Y3, Y3, Y3

add:
	VADDPD 0(DI), Y0, Y0
	VADDPD 32(DI), Y1, Y1
	VADDPD 64(DI), Y2, Y2
	VADDPD 96(DI), Y3, Y3
	STORE(DI)
	ADDQ   $128, SI
	ADDQ   $128, DI
	SUBQ   $16, CX
	JGT    block

	VZEROUPPER
	RET
