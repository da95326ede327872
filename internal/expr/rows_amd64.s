//go:build !purego

#include "textflag.h"

// A function is START, an operation on four values of a in Y0 and of b at OF_B, and FINISH.

#define OF_B (DX)(AX*8)

#define START \
	MOVQ    out_base+0(FP), DI; \
	MOVQ    out_len+8(FP), CX;  \
	MOVQ    a_base+24(FP), SI;  \
	MOVQ    b_base+48(FP), DX;  \
	XORQ    AX, AX;             \
next:                           \
	VMOVUPD (SI)(AX*8), Y0

#define FINISH \
	VMOVUPD Y0, (DI)(AX*8); \
	ADDQ    $4, AX;         \
	CMPQ    AX, CX;         \
	JLT     next;           \
	VZEROUPPER;             \
	RET

TEXT ·addVector(SB), NOSPLIT, $0-72
	START
	VADDPD OF_B, Y0, Y0
	FINISH

TEXT ·subVector(SB), NOSPLIT, $0-72
	START
	VSUBPD OF_B, Y0, Y0
	FINISH

TEXT ·mulVector(SB), NOSPLIT, $0-72
	START
	VMULPD OF_B, Y0, Y0
	FINISH

TEXT ·absVector(SB), NOSPLIT, $0-72
	START
	VPSLLQ $1, Y0, Y0
	VPSRLQ $1, Y0, Y0
	FINISH

TEXT ·sqrtVector(SB), NOSPLIT, $0-72
	START
	VSQRTPD Y0, Y0
	FINISH
