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

	NumVersion1 // the operations from here on need version 2 of a file
)

// The operations of version 2.
const (
	Asin = NumVersion1 + iota // asin A; undefined outside [−1, 1]
	Acos                      // acos A; undefined outside [−1, 1]
	Atan                      // atan A
	Sign                      // −1, 0 or 1, as A is below, at or above 0

	// These look at other steps, so Across computes them and Apply cannot.
	Later    // 0 at the first step, and 1 at the others
	Elapsed  // the time since the step before; 1 at the first step
	Shift    // A, B steps later; B is the same at every step, and negative to look back
	Integral // the trapezoidal integral of A from the first step
	Initial  // A at the first step

	NumStored // the operations from here on arise only in the rewrites of package code
)

// The operations that no file holds.
const (
	Slack = NumStored + iota // how near two times must be, at this step, to count as equal
	Snap                     // 0 if |A| ≤ B, else A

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

var ops = [NumOps]struct {
	name  string
	arity uint8
	uses  Uses // what the operation itself reads
}{
	Const: {"const", 0, 0}, Param: {"param", 0, UsesParam}, Dt: {"dt", 0, UsesDt}, Time: {"t", 0, UsesTime},
	Input: {"input", 0, UsesInput}, Center: {"center", 0, UsesCenter}, State: {"state", 0, UsesState},

	Neg: {"neg", 1, 0}, Abs: {"abs", 1, 0}, Square: {"square", 1, 0}, Sqrt: {"sqrt", 1, 0}, Exp: {"exp", 1, 0}, Log: {"log", 1, 0},
	Sin: {"sin", 1, 0}, Cos: {"cos", 1, 0}, Tan: {"tan", 1, 0}, Tanh: {"tanh", 1, 0}, Wrap: {"wrap", 1, 0},
	Asin: {"asin", 1, 0}, Acos: {"acos", 1, 0}, Atan: {"atan", 1, 0}, Sign: {"sign", 1, 0},

	Add: {"add", 2, 0}, Sub: {"sub", 2, 0}, Mul: {"mul", 2, 0}, Div: {"div", 2, 0}, Pow: {"pow", 2, 0},
	Atan2: {"atan2", 2, 0}, Min: {"min", 2, 0}, Max: {"max", 2, 0}, Snap: {"snap", 2, 0},

	Later: {"later", 0, UsesSteps}, Elapsed: {"elapsed", 0, UsesSteps},
	Shift: {"shift", 2, UsesSteps}, Integral: {"integral", 1, UsesSteps}, Initial: {"initial", 1, UsesSteps},
	Slack: {"slack", 0, UsesTime},
}

// Arity returns how many earlier results op reads: none, A, or A and B.
func (op Op) Arity() int {
	if op >= NumOps {
		return 2 // another package's own operation
	}
	return int(ops[op].arity)
}

// CrossesSteps reports whether op looks at steps other than the present one.
func (op Op) CrossesSteps() bool { return op >= Later && op <= Initial }

func (op Op) String() string { return ops[op].name }

// Uses is the set of things that a result depends on.
type Uses uint8

// The things that a result can depend on.
const (
	UsesParam Uses = 1 << iota
	UsesDt
	UsesTime
	UsesInput
	UsesCenter
	UsesState // the state at the present step
	UsesSteps // other steps' times or values
	UsesRange // the state at other steps, so that over sets it is known only as an interval

	// PerStep is what changes from step to step.
	PerStep = UsesTime | UsesInput | UsesCenter | UsesState | UsesSteps
)

// Uses returns what in depends on, given the same for the instructions before it.
func (in Instr) Uses(before []Uses) Uses {
	uses := ops[in.Op].uses
	if in.Op.Arity() > 0 {
		uses |= before[in.A]
	}
	if in.Op.Arity() > 1 {
		uses |= before[in.B]
	}
	if in.Op.CrossesSteps() && uses&UsesState != 0 {
		return uses&^UsesState | UsesRange
	}
	return uses
}

// Uses returns what each instruction depends on.
func (t Tape) Uses() []Uses {
	uses := make([]Uses, len(t))
	for i, in := range t {
		uses[i] = in.Uses(uses)
	}
	return uses
}
