package branch

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
)

// parse makes a tape of a Go expression in x0, x1, … (also x, y, z, w), t, the
// operations by name, and norm.
func parse(t testing.TB, text string) expr.Tape {
	t.Helper()
	tree, err := parser.ParseExpr(text)
	if err != nil {
		t.Fatal(err)
	}
	var tape expr.Tape
	emit := func(in expr.Instr) expr.Ref {
		if i := slices.Index(tape, in); i >= 0 {
			return expr.Ref(i)
		}
		tape = append(tape, in)
		return expr.Ref(len(tape) - 1)
	}
	binary := map[token.Token]expr.Op{token.ADD: expr.Add, token.SUB: expr.Sub, token.MUL: expr.Mul, token.QUO: expr.Div}
	constants := map[string]float64{"pi": math.Pi, "inf": math.Inf(1), "nan": math.NaN()}
	var walk func(e ast.Expr) expr.Ref
	walk = func(e ast.Expr) expr.Ref {
		switch e := e.(type) {
		case *ast.ParenExpr:
			return walk(e.X)
		case *ast.BasicLit:
			value, _ := strconv.ParseFloat(e.Value, 64)
			return emit(expr.Instr{Op: expr.Const, Value: value})
		case *ast.UnaryExpr:
			return emit(expr.Instr{Op: expr.Neg, A: walk(e.X)})
		case *ast.BinaryExpr:
			return emit(expr.Instr{Op: binary[e.Op], A: walk(e.X), B: walk(e.Y)})
		case *ast.Ident:
			if value, ok := constants[e.Name]; ok {
				return emit(expr.Instr{Op: expr.Const, Value: value})
			}
			if e.Name == "t" {
				return emit(expr.Instr{Op: expr.Time})
			}
			n, err := strconv.Atoi(e.Name[1:])
			if err != nil {
				n = strings.Index("xyzw", e.Name)
			}
			return emit(expr.Instr{Op: expr.State, A: expr.Ref(n)})
		case *ast.CallExpr:
			name := e.Fun.(*ast.Ident).Name
			if name == "norm" {
				sum := emit(expr.Instr{Op: expr.Square, A: walk(e.Args[0])})
				for _, arg := range e.Args[1:] {
					sum = emit(expr.Instr{Op: expr.Add, A: sum, B: emit(expr.Instr{Op: expr.Square, A: walk(arg)})})
				}
				return emit(expr.Instr{Op: expr.Sqrt, A: sum})
			}
			for op := expr.Neg; op < expr.NumOps; op++ {
				if op.String() != name {
					continue
				}
				result := walk(e.Args[0])
				if op.Arity() == 1 {
					return emit(expr.Instr{Op: op, A: result})
				}
				for _, arg := range e.Args[1:] {
					result = emit(expr.Instr{Op: op, A: result, B: walk(arg)})
				}
				return result
			}
		}
		t.Fatalf("cannot read %q", text)
		return 0
	}
	root := walk(tree)
	return tape[:root+1]
}

// evaluate returns every instruction's value at state x and time now.
func evaluate(tape expr.Tape, x []float64, now float64) []float64 {
	v := make([]float64, len(tape))
	for i, in := range tape {
		switch in.Op {
		case expr.Const:
			v[i] = in.Value
		case expr.State:
			if int(in.A) < len(x) {
				v[i] = x[in.A]
			}
		case expr.Time:
			v[i] = now
		default:
			v[i] = expr.Apply(in.Op, v[in.A], v[in.B])
		}
	}
	return v
}

// fixture is a function on a set.
type fixture struct {
	tape    expr.Tape
	solver  *Solver
	problem Problem
}

func newFixture(t testing.TB, text string, d convex.Description) *fixture {
	t.Helper()
	set, err := convex.New(d)
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{tape: parse(t, text)}
	f.solver = New(f.tape, expr.Ref(len(f.tape)-1), Options{})
	// What the solver must not read is NaN.
	f.problem = Problem{Set: set, Stride: 2, Known: make([]float64, 2*len(f.tape))}
	uses := f.tape.Uses()
	for i, v := range evaluate(f.tape, set.Center(), 0) {
		if uses[i]&expr.UsesState != 0 {
			v = math.NaN()
		}
		f.problem.Known[2*i], f.problem.Known[2*i+1] = v, math.NaN()
	}
	for i := range set.Center() {
		f.problem.Dims = append(f.problem.Dims, i)
	}
	return f
}

var both = convex.Goal{Min: true, Max: true}

func (f *fixture) bound(goal convex.Goal, limits Limits) (convex.Bracket, bool) {
	return f.solver.Bound(context.Background(), &f.problem, goal, limits)
}

func (f *fixture) at(x []float64, now float64) float64 {
	return evaluate(f.tape, x, now)[len(f.tape)-1]
}

func ball(radius float64, center ...float64) convex.Description {
	return convex.Description{Kind: convex.Ball, Vector: center, Matrix: []float64{radius}}
}

func ellipse(x, y, xx, xy, yy float64) convex.Description {
	return convex.Description{Kind: convex.Ellipsoid, Vector: []float64{x, y}, Matrix: []float64{xx, xy, xy, yy}}
}

// box takes each dimension's lower and upper end in turn.
func box(ends ...float64) convex.Description {
	d := convex.Description{Kind: convex.Box}
	for i := 0; i < len(ends); i += 2 {
		d.Vector, d.Matrix = append(d.Vector, ends[i]), append(d.Matrix, ends[i+1])
	}
	return d
}

func normals(r *rand.Rand, n int, scale float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * r.NormFloat64()
	}
	return v
}

var kinds = []convex.Kind{convex.Ellipsoid, convex.Preimage, convex.Ball, convex.Box, convex.Zonotope, convex.Polytope}

// randomSet returns a set of about the given size. Unless full is set it may be flat.
func randomSet(r *rand.Rand, kind convex.Kind, n int, size float64, full bool) convex.Description {
	d := convex.Description{Kind: kind, Vector: normals(r, n, 1)}
	count := n + 2
	if !full {
		count = 1 + r.IntN(2*n+1)
	}
	switch kind {
	case convex.Ellipsoid:
		d.Matrix = make([]float64, n*n)
		for range count {
			g := normals(r, n, size/math.Sqrt(float64(count)))
			for i := range g {
				convex.AddScaled(convex.Row(d.Matrix, i, n), g[i], g)
			}
		}
	case convex.Preimage:
		d.Matrix = normals(r, n*n, 0.3/size)
		center := normals(r, n, 1)
		for i := range n {
			d.Matrix[i*n+i] += 1.5 / size
			d.Vector[i] = convex.Dot(convex.Row(d.Matrix, i, n), center)
		}
	case convex.Ball:
		d.Matrix = []float64{size}
	case convex.Box:
		for _, lower := range d.Vector {
			d.Matrix = append(d.Matrix, lower+2*size*r.Float64()*min(1, float64(r.IntN(count+1))))
		}
	case convex.Zonotope:
		d.Matrix = normals(r, count*n, size/2)
	case convex.Polytope:
		d.Matrix = normals(r, 2*count*n, size)
		for i := range d.Matrix {
			d.Matrix[i] += d.Vector[i%n]
		}
	}
	return d
}

// sample returns a point of the set: a support point, or a blend of a few.
func sample(r *rand.Rand, p *Problem) []float64 {
	n := len(p.Dims)
	x, other := make([]float64, n), make([]float64, n)
	p.Set.Support(p.Dims, normals(r, n, 1), x)
	for range r.IntN(4) {
		p.Set.Support(p.Dims, normals(r, n, 1), other)
		convex.AddScaled(other, -1, x)
		convex.AddScaled(x, r.Float64(), other)
	}
	return x
}
