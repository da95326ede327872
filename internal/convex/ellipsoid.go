package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

// ellipsoid serves both spellings. It keeps the shape Q, from which direct
// code reads a small block, and a factor with Q = LLᵀ. Rounding Q widens a thin
// direction by √eps of the set's size and rounding L by eps, so L takes over
// wherever Q cancels.
type ellipsoid struct {
	n, rank int
	q       []float64 // n×n
	axes    []axis
	qErr    float64   // q is within qErr·wᵢ·wⱼ of the truth, for the half-widths w; +Inf if direct code cannot use it
	exact   bool      // q is the true shape
	l       []float64 // n×rank
	c       []float64
	d       Description
}

// axis holds upper bounds for one dimension.
type axis struct {
	halfWidth   float64 // of |δ|
	centerError float64 // of the distance from c to the true centre
	factorError float64 // of the length of the error in l's row
}

// checkRange keeps direct code from a shape whose products may leave float64's range.
func (e *ellipsoid) checkRange() {
	for _, ax := range e.axes {
		if ax.halfWidth != 0 && !(ax.halfWidth > 0x1p-400 && ax.halfWidth < 0x1p400) {
			e.qErr = math.Inf(1)
		}
	}
}

func (e *ellipsoid) Description() Description { return e.d }

func (e *ellipsoid) Center() []float64 { return e.c }

// hasFewDigits reports whether x has so few digits that it may be an exact square root.
func hasFewDigits(x float64) bool { return math.Float64bits(x)&(1<<24-1) == 0 }

// Linear is ±√(aᵀQa).
func (e *ellipsoid) Linear(vars []int, a []float64) interval.Interval {
	var square, size, centerError float64
	switch q, n := e.q, e.n; len(vars) {
	case 1:
		r := e.axes[vars[0]].halfWidth
		if a := math.Abs(a[0]); a == 1 {
			return around(r)
		} else if a == a {
			return around(interval.MulUp(a, r))
		}
	case 2:
		i, j := vars[0], vars[1]
		x, y, u, v := a[0], a[1], &e.axes[i], &e.axes[j]
		square = x*(x*q[i*n+i]+2*y*q[i*n+j]) + y*(y*q[j*n+j])
		x, y = math.Abs(x), math.Abs(y)
		size, centerError = x*u.halfWidth+y*v.halfWidth, x*u.centerError+y*v.centerError
	case 3:
		i, j, k := vars[0], vars[1], vars[2]
		x, y, z, u, v, w := a[0], a[1], a[2], &e.axes[i], &e.axes[j], &e.axes[k]
		square = x*(x*q[i*n+i]+2*(y*q[i*n+j]+z*q[i*n+k])) + y*(y*q[j*n+j]+2*z*q[j*n+k]) + z*(z*q[k*n+k])
		x, y, z = math.Abs(x), math.Abs(y), math.Abs(z)
		size, centerError = x*u.halfWidth+y*v.halfWidth+z*w.halfWidth, x*u.centerError+y*v.centerError+z*w.centerError
	default:
		for i, v := range vars {
			qv, s := Row(q, v, n), 0.0
			for j, u := range vars {
				s += a[j] * qv[u]
			}
			square += a[i] * s
			size += math.Abs(a[i]) * e.axes[v].halfWidth
			centerError += math.Abs(a[i]) * e.axes[v].centerError
		}
	}
	// The plain sum will do if it has 12 good digits and is not an exact square.
	err := (float64(len(vars)+4)*eps + e.qErr) * size * size
	if err < 0x1p-40*square && moderate(size) && !hasFewDigits(square) {
		return around(math.Sqrt(square+err) + centerError)
	}
	return around(e.compensatedSupport(vars, a))
}

// compensatedSupport bounds a·δ with compensated arithmetic.
func (e *ellipsoid) compensatedSupport(vars []int, a []float64) float64 {
	var size, centerError, factorError float64
	for i, v := range vars {
		x, ax := math.Abs(a[i]), e.axes[v]
		size = interval.AddUp(size, interval.MulUp(x, ax.halfWidth))
		centerError = interval.AddUp(centerError, interval.MulUp(x, ax.centerError))
		factorError = interval.AddUp(factorError, interval.MulUp(x, ax.factorError))
	}
	switch {
	case notFinite(size):
		return math.Inf(1)
	case size == 0:
		return 0
	}
	var square sum
	unit := 1.0
	if e.exact && e.qErr == 0 && moderate(size) {
		factorError = 0
		for i, v := range vars {
			square.addSum(a[i], sumOver(vars, a, Row(e.q, v, e.n)))
		}
	} else {
		unit = powerOfTwo(size)
		for j := range e.rank {
			var s sum
			for i, v := range vars {
				s.add(a[i], e.l[v*e.rank+j])
			}
			t := interval.MulUp(s.bounds().Magnitude(), 1/unit)
			square.add(t, t)
		}
	}
	r := interval.MulUp(unit, interval.SqrtUp(max(square.bounds().Hi, 0)))
	return min(size, interval.AddUp(r, interval.AddUp(centerError, factorError)))
}

// Support is c + Lu for the unit vector u along Lᵀa.
func (e *ellipsoid) Support(vars []int, a, x []float64) {
	along := func(j int) float64 {
		var s sum
		for i, v := range vars {
			s.add(a[i], e.l[v*e.rank+j])
		}
		return s.value()
	}
	size := 0.0
	for j := range e.rank {
		size = math.Hypot(size, along(j))
	}
	x = x[:e.n]
	clear(x)
	if size > 0 && !notFinite(size) {
		for j := range e.rank {
			u := along(j) / size
			for i := range x {
				x[i] += u * e.l[i*e.rank+j]
			}
		}
	}
	AddScaled(x, 1, e.c)
}

// project returns the factor's rows in vars.
func (e *ellipsoid) project(vars []int, w *Workspace) image {
	im := newImage(sphere, len(vars), e.rank, w)
	for i, v := range vars {
		copy(im.row(i), Row(e.l, v, e.rank))
		im.halfWidth[i], im.factorError[i] = e.axes[v].halfWidth, e.axes[v].factorError+e.axes[v].centerError
	}
	return im
}

func (e *ellipsoid) lift(_ []int, u, x []float64) {
	for i, c := range e.c {
		x[i] = c + Dot(Row(e.l, i, e.rank), u)
	}
}

func (e *ellipsoid) Gauge() Gauge { return upperGauge(e) }

func (e *ellipsoid) estimator() estimator {
	if e.d.Kind == Preimage {
		return e.preimageEstimator()
	}
	var w Workspace
	w.floats.block = make([]float64, 3*e.n*(e.n+1)) // the image and its whitening
	all := w.firstVars(e.n)
	found := newWhitener(e.c, e.project(all, &w), &w).estimator()
	if e.aligned(all) {
		found.holds = func(x []float64) bool {
			return inUnitBall(e.n, func(i int) interval.Interval {
				return alongAxis(x[i], e.c[i], interval.Sqrt(interval.Point(e.q[i*e.n+i])))
			})
		}
	}
	return found
}

func (e *ellipsoid) Scale(s float64) (Set, error) {
	if err := checkScale(s); err != nil {
		return nil, err
	}
	if s == 1 {
		return e, nil
	}
	if e.d.Kind == Preimage {
		if set, ok := e.scalePreimage(s); ok {
			return set, nil
		}
	}
	m := make([]float64, e.n*e.n)
	for i := range e.n {
		m[i*e.n+i] = s
	}
	return e.mapShape(m, e.c)
}

func (e *ellipsoid) Map(m, shift []float64) (Set, error) {
	if err := checkMap(m, shift, e.n); err != nil {
		return nil, err
	}
	return e.mapShape(m, mapRows(nil, m, shift, e.c, e.n))
}

// mapShape returns an ellipsoid about center whose shape encloses mQmᵀ.
func (e *ellipsoid) mapShape(m, center []float64) (Set, error) {
	rows, n := len(center), e.n
	halfWidth, factorError := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		for j, x := range Row(m, i, n) {
			halfWidth[i] += math.Abs(x) * e.axes[j].halfWidth
			factorError[i] += math.Abs(x) * e.axes[j].factorError
		}
	}
	right, cols := e.l, e.rank
	if e.exact {
		right, cols = e.q, n
	}
	product := make([]sum, rows*cols)
	for i := range rows {
		for k, x := range Row(m, i, n) {
			for j := 0; j < cols && x != 0; j++ {
				product[i*cols+j].add(x, right[k*cols+j])
			}
		}
	}
	return enclosingEllipsoid(center, halfWidth, func(i, j int) interval.Interval {
		var s sum
		for k, t := range product[i*cols : (i+1)*cols] {
			if e.exact {
				s.addSum(m[j*n+k], t)
			} else {
				s.addSum(product[j*cols+k].value(), t)
			}
		}
		if !e.exact {
			s.err += factorError[i]*halfWidth[j] + halfWidth[i]*factorError[j] + eps*halfWidth[i]*halfWidth[j]
		}
		return s.bounds()
	})
}
