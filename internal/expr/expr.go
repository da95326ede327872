// Package expr is the arithmetic half of the bytecode: a tape of scalar
// instructions, each of which reads only the results of earlier ones.
package expr

// Ref names an instruction of a tape, and so its result.
type Ref = int32

// Op is what an instruction computes. The numbers are stored in .stlc files:
// add new ones at the end.
type Op uint8

// The operations. Wherever one is undefined its result is NaN, and every
// operation passes a NaN on.
const (
	Const  Op = iota // Value
	Param            // param number A
	Dt               // the tube's step
	Time             // the step's time
	Input            // input number A
	Center           // state variable number A, at the set's centre
	State            // state variable number A

	Neg    // −A
	Abs    // |A|
	Square // A²
	Sqrt   // √A; undefined below 0
	Exp    // e^A
	Log    // ln A; undefined at and below 0
	Sin    // sin A
	Cos    // cos A
	Tan    // tan A
	Tanh   // tanh A
	Wrap   // A plus the multiple of 2π that brings it into (−π, π]

	Add   // A + B
	Sub   // A − B
	Mul   // A·B
	Div   // A/B; undefined for B = 0
	Pow   // A^B; undefined for A < 0 unless B is whole, and for A = 0 with B < 0
	Atan2 // the angle of the point (B, A), in (−π, π]; 0 at the origin
	Min   // the lesser of A and B
	Max   // the greater of A and B

	NumOps // how many operations there are
)

// Instr is one instruction. A field that its Op does not use is zero.
type Instr struct {
	Op    Op
	A, B  Ref
	Value float64
}

// Tape is a list of instructions in the order of evaluation.
type Tape []Instr

// Arity returns how many earlier results op reads: none, A, or A and B.
func (op Op) Arity() int {
	switch {
	case op < Neg:
		return 0
	case op < Add:
		return 1
	}
	return 2
}

var opNames = [NumOps]string{
	"const", "param", "dt", "t", "input", "center", "state",
	"neg", "abs", "square", "sqrt", "exp", "log", "sin", "cos", "tan", "tanh", "wrap",
	"add", "sub", "mul", "div", "pow", "atan2", "min", "max",
}

func (op Op) String() string { return opNames[op] }

// Uses is the set of things that a result depends on.
type Uses uint8

// The things that a result can depend on.
const (
	UsesParam Uses = 1 << iota
	UsesDt
	UsesTime
	UsesInput
	UsesCenter
	UsesState

	// PerStep is what changes from step to step.
	PerStep = UsesTime | UsesInput | UsesCenter | UsesState
)

// Uses returns what in depends on, given the same for the instructions before it.
func (in Instr) Uses(before []Uses) Uses {
	switch {
	case in.Op == Const:
		return 0
	case in.Op.Arity() == 0:
		return UsesParam << (in.Op - Param)
	case in.Op.Arity() == 1:
		return before[in.A]
	}
	return before[in.A] | before[in.B]
}

// Uses returns what each instruction depends on.
func (t Tape) Uses() []Uses {
	uses := make([]Uses, len(t))
	for i, in := range t {
		uses[i] = in.Uses(uses)
	}
	return uses
}
