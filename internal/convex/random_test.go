package convex

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases")

type random struct{ *rand.Rand }

func seeded(seed int) random { return random{rand.New(rand.NewPCG(uint64(seed), 1))} }

func (r random) normals(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// numbers are normal, or small whole numbers, which make ties and hard cases common.
func (r random) numbers(n int, whole bool) []float64 {
	x := r.normals(n)
	for i := range x {
		if whole {
			x[i] = math.Round(x[i])
		}
	}
	return x
}

func must(t testing.TB, d Description) Set {
	t.Helper()
	s, err := New(d)
	if err != nil {
		t.Fatalf("%v: %v", d, err)
	}
	return s
}

// style is one way for a set to be awkward.
type style int

const (
	plain style = iota
	whole
	flat
	slim
	mixedUnits
	farAway
	extremeScale
	styles
)

// scene is a random set, with each dimension's unit.
type scene struct {
	Set
	style style
	units []float64
}

// scene draws a set; count is the number of generators or further vertices.
func (r random) scene(t testing.TB, kind Kind, n, count int, how style) scene {
	units, c := make([]float64, n), r.numbers(n, how == whole || how == flat)
	common := math.Ldexp(1, r.IntN(900)-450)
	for i := range units {
		switch units[i] = 1; {
		case how == mixedUnits && kind != Ball:
			units[i] = math.Ldexp(1, r.IntN(80)-40)
		case how == extremeScale:
			units[i] = common
		case how == farAway:
			c[i] += 7034000
		}
		c[i] *= units[i]
	}
	if kind == Ellipsoid || kind == Preimage || kind == Box {
		count = n
	}
	f := mat.NewDense(count, n, r.numbers(count*n, how == whole || how == flat))
	if how == flat && kind != Preimage {
		rank := 1 + r.IntN(max(n-1, 1))
		f.Mul(mat.NewDense(count, rank, r.numbers(count*rank, true)), mat.NewDense(rank, n, r.numbers(rank*n, true)))
	}
	if how == slim {
		var turn mat.QR
		var q, thin mat.Dense
		turn.Factorize(mat.NewDense(n, n, r.normals(n*n)))
		turn.QTo(&q)
		width := math.Pow(10, -1-r.Float64()*10)
		if kind == Ellipsoid {
			width = math.Sqrt(width)
		}
		f.Apply(func(_, j int, x float64) float64 { return x * math.Pow(width, float64(j%2)) }, f)
		thin.Mul(f, &q)
		f = &thin
	}
	for kind == Preimage && (how == whole || how == flat) && math.Abs(mat.Det(f)) < 0.5 {
		f = mat.NewDense(n, n, r.numbers(n*n, true))
	}
	f.Apply(func(_, j int, x float64) float64 { return x * units[j] }, f)
	d := Description{kind, c, f.RawMatrix().Data}
	var m mat.Dense
	switch kind {
	case Point:
		d.Matrix = nil
	case Ball:
		d.Matrix = []float64{math.Abs(f.At(0, 0))}
	case Ellipsoid:
		var q mat.SymDense
		q.SymOuterK(1, f.T())
		d.Matrix = mat.DenseCopyOf(&q).RawMatrix().Data
	case Preimage:
		a := matrixOf(d.Matrix, n).t().solve(diagonal(n, exact(1)), false)
		m.ReuseAs(n, n)
		m.Apply(func(i, j int, _ float64) float64 { return float(a[i][j]) }, &m)
		var b mat.VecDense
		b.MulVec(&m, mat.NewVecDense(n, c))
		d.Vector, d.Matrix = b.RawVector().Data, m.RawMatrix().Data
	case Box:
		d.Matrix = d.Matrix[:n]
		for i := range c {
			d.Matrix[i] = c[i] + math.Abs(d.Matrix[i])
		}
	case Polytope:
		for i := range d.Matrix {
			d.Matrix[i] += c[i%n]
		}
	}
	return scene{must(t, d), how, units}
}

func (r random) vars(s scene, k int) []int { return r.Perm(len(s.units))[:k] }

// weights returns rows of coefficients in the units of vars.
func (r random) weights(s scene, vars []int, rows int) []float64 {
	a := r.numbers(rows*len(vars), s.style == whole)
	for i := range a {
		a[i] /= s.units[vars[i%len(vars)]]
	}
	return a
}

// offsetSize makes a linear term vanish, nearly vanish or dominate.
func (r random) offsetSize() float64 {
	return []float64{0, 1e-9, 1e-3, 0.3, 1, 1, 1, 4, 100}[r.IntN(9)]
}

func (r random) quadratic(s scene, k int) *Quadratic {
	q := &Quadratic{Vars: r.vars(s, k), P: make([]float64, k*k)}
	q.G = r.weights(s, q.Vars, 1)
	scale(q.G, r.offsetSize())
	terms, signs := 1+r.IntN(k+1), r.IntN(4)
	m := r.weights(s, q.Vars, terms)
	for term := range terms {
		sign := []float64{1, -1, float64(term%2*2 - 1), float64(r.IntN(2)*2 - 1)}[signs]
		for i := range q.P {
			q.P[i] += float64(sign * float64(m[term*k+i/k]*m[term*k+i%k]))
		}
	}
	if r.IntN(6) == 0 {
		for i := range q.P {
			if i/k != i%k {
				q.P[i] = 0
			}
		}
	}
	return q
}

func (r random) norm(s scene, k int) *Norm {
	rows := 1 + r.IntN(k+1)
	if r.IntN(2) == 0 {
		rows = k
	}
	n := &Norm{Vars: r.vars(s, k), D: r.numbers(rows, s.style == whole)}
	scale(n.D, r.offsetSize())
	n.M = r.weights(s, n.Vars, rows)
	if r.IntN(3) == 0 {
		for i := range n.M {
			if i/k != i%k {
				n.M[i] = 0
			}
		}
	}
	return n
}

// problem is a quadratic or a norm on a set.
type problem struct {
	scene
	form
	bound    func(Goal, *Workspace) Bracket
	function any
	size     float64 // of the function's terms
}

func quadraticProblem(s scene, q *Quadratic) problem {
	p := problem{s, quadraticForm(q), func(g Goal, w *Workspace) Bracket { return s.Quadratic(q, g, w) }, q, 0}
	for i, v := range q.Vars {
		p.size += math.Abs(q.G[i]) * s.halfWidth(v)
		for j, u := range q.Vars {
			p.size += math.Abs(q.P[i*len(q.Vars)+j]) * s.halfWidth(v) * s.halfWidth(u)
		}
	}
	return p
}

func normProblem(s scene, n *Norm) problem {
	p := problem{s, normForm(n), func(g Goal, w *Workspace) Bracket { return s.Norm(n, g, w) }, n, norm(n.D)}
	for i, x := range n.M {
		p.size += math.Abs(x) * s.halfWidth(n.Vars[i%len(n.Vars)])
	}
	return p
}

func (s scene) halfWidth(v int) float64 { return s.Linear([]int{v}, []float64{1}).Magnitude() }

func (r random) problem(s scene, k int) problem {
	if r.IntN(2) == 0 {
		return quadraticProblem(s, r.quadratic(s, k))
	}
	return normProblem(s, r.norm(s, k))
}
