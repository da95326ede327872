package convex

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/pacstl/pacstl/internal/interval"
)

var errSingular = errors.New("the matrix A is singular, or too nearly so to invert, so ‖Ax − b‖ ≤ 1 is not a bounded set; " +
	"write a flat ellipsoid with a center and a shape")

// refinements caps the Newton steps on an inverse or a centre. Each at least
// halves the error, and one or two reach full precision unless A is nearly singular.
const refinements = 8

// newPreimage takes A⁻¹ as the factor and A⁻¹b as the centre, refines both to
// full precision however ill-conditioned A is, and bounds what error is left.
func newPreimage(d Description) (Set, error) {
	n := len(d.Vector)
	e := &ellipsoid{n: n, rank: n, axes: make([]axis, n), l: invert(d.Matrix, n), d: d}
	if e.l == nil || !e.refineInverse() {
		return nil, errSingular
	}
	e.findCenter()
	e.shapeFromFactor()
	for i, ax := range e.axes {
		if notFinite(e.c[i]) || notFinite(ax.halfWidth) {
			return nil, errTooLarge
		}
	}
	e.checkRange()
	return e, nil
}

// invert returns an approximate inverse of a, or nil.
func invert(a []float64, n int) []float64 {
	x, unit := slices.Clone(a), make([]float64, n)
	for i := range n {
		unit[i] = 1 / powerOfTwo(largest(Row(x, i, n)))
		scale(Row(x, i, n), unit[i])
	}
	m, pivots := blas64.General{Rows: n, Cols: n, Stride: n, Data: x}, make([]int, n)
	if !lapack64.Getrf(m, pivots) || !lapack64.Getri(m, pivots, make([]float64, n), n) {
		return nil
	}
	for i := range x {
		x[i] *= unit[i%n]
	}
	return x
}

// refineInverse improves X = l and sets the factor errors. With R = I − XA the error
// E = A⁻¹ − X obeys E = RX + RE, so ‖E‖ ≤ ‖RX‖/(1 − ‖R‖), with each row
// measured against its length in X.
func (e *ellipsoid) refineInverse() bool {
	n, a := e.n, e.d.Matrix
	step, size, residual := make([]float64, n*n), make([]float64, n), make([]sum, n)
	for round := 0; ; round++ {
		for i := range n {
			size[i] = norm(Row(e.l, i, n))
		}
		clear(step)
		var contraction, change float64
		for i := range n {
			clear(residual)
			residual[i].hi = 1
			for k, x := range Row(e.l, i, n) {
				for j, y := range Row(a, k, n) {
					residual[j].add(-x, y)
				}
			}
			var weight, lost float64
			for j, r := range residual {
				AddScaled(Row(step, i, n), r.value(), Row(e.l, j, n))
				weight += math.Abs(r.value()) * size[j]
				lost += 2 * r.err * size[j]
			}
			contraction = max(contraction, (weight+lost)/size[i])
			change = max(change, (norm(Row(step, i, n))+float64(n+2)*eps*weight+lost)/size[i])
		}
		if change <= 2*eps || round == refinements || notFinite(change) {
			for i := range n {
				e.axes[i].factorError = size[i] * change / (1 - contraction) * (1 + float64(n+8)*eps)
			}
			return contraction < 0.5 && change < 0.5
		}
		AddScaled(e.l, 1, step)
	}
}

// residual returns b − Ac, and a bound on the norm of its error.
func (e *ellipsoid) residual() (r []float64, err float64) {
	r = make([]float64, e.n)
	for i, b := range e.d.Vector {
		s := sumProducts(Row(e.d.Matrix, i, e.n), e.c)
		s.add(-1, b)
		r[i] = -s.value()
		err += 2*s.err + eps*math.Abs(r[i])
	}
	return r, err
}

// findCenter sets c and the centre errors.
func (e *ellipsoid) findCenter() {
	n := e.n
	e.c = make([]float64, n)
	for round := 0; ; round++ {
		r, err := e.residual()
		size, moved := norm(r), false
		for i := range n {
			x := Row(e.l, i, n)
			step := sumProducts(x, r).value()
			e.axes[i].centerError = (math.Abs(step) + e.axes[i].factorError*size + norm(x)*err) * (1 + 8*eps)
			if next := e.c[i] + step; next != e.c[i] && round < refinements {
				e.c[i], moved = next, true
			}
		}
		if !moved {
			return
		}
	}
}

// preimageEstimator is ‖Ax − b‖, taken about the centre so that nothing cancels.
func (e *ellipsoid) preimageEstimator() estimator {
	r, err := e.residual()
	a := newPanels(e.d.Matrix, e.n, e.n)
	delta, z := make([]float64, e.n), make([]float64, a.rows)
	gauge := func(x []float64) float64 {
		for i, c := range e.c {
			delta[i] = x[i] - c
		}
		a.apply(z, delta)
		AddScaled(z, -1, r)
		return ratio(norm(z), 1)
	}
	holds := func(x []float64) bool {
		return inUnitBall(e.n, func(i int) interval.Interval {
			s := sumProducts(Row(e.d.Matrix, i, e.n), x)
			s.add(-1, e.d.Vector[i])
			return s.bounds()
		})
	}
	sizes := make([]float64, e.n) // of the terms of Aδ, on the set
	for i, x := range e.d.Matrix {
		sizes[i/e.n] += math.Abs(x) * e.axes[i%e.n].halfWidth
	}
	// Scale may take the rounded centre for the true one, which is ‖r‖ away.
	return estimator{gauge, 2 * (norm(r) + err), float64(2*e.n+4) * eps * norm(sizes), holds}
}

// scalePreimage divides A and b by s, raised to outweigh the rounding of the
// quotients. It declines if that would add more than a billionth to the scale.
func (e *ellipsoid) scalePreimage(s float64) (Set, bool) {
	n, loss := e.n, 0.0
	if s != powerOfTwo(s) {
		sizes := make([]float64, n)
		for i, b := range e.d.Vector {
			sizes[i] = math.Abs(b)
			for j, x := range Row(e.d.Matrix, i, n) {
				sizes[i] += math.Abs(x) * (math.Abs(e.c[j]) + s*e.axes[j].halfWidth)
			}
		}
		loss = eps * norm(sizes)
	}
	if !moderate(s) || !(loss < 1e-9*s) {
		return nil, false
	}
	both := slices.Concat(e.d.Vector, e.d.Matrix)
	for i := range both {
		both[i] /= s + loss
	}
	set, err := newComputed(Preimage, both[:n:n], both[n:])
	return set, err == nil
}
