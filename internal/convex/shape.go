package convex

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// shapeTolerance is how far a shape may be from symmetric and semidefinite,
// relative to its diagonal. It admits one that was written with ten digits.
const shapeTolerance = 1e-9

func newEllipsoid(d Description) (Set, error) {
	n := len(d.Vector)
	e := &ellipsoid{n: n, q: d.Matrix, axes: make([]axis, n), c: d.Vector, d: d}
	// Each dimension is judged in its own unit. Failing that, an entry that is
	// rounding noise both beside the largest and beside 1 is forgiven: turning
	// a flat shape onto an axis leaves such noise, of either sign.
	if e.factor(0) != nil {
		noise := 4 * float64(n) * eps * min(largest(d.Matrix), 1)
		if err := e.factor(noise / shapeTolerance); err != nil {
			return nil, err
		}
	}
	if e.exact {
		for i := range e.axes {
			e.axes[i].halfWidth = interval.SqrtUp(e.q[i*n+i])
		}
	} else {
		e.shapeFromFactor()
	}
	e.checkRange()
	return e, nil
}

// shapeFromFactor fills in q, its error and the half-widths from l.
func (e *ellipsoid) shapeFromFactor() {
	n := e.n
	e.q, e.exact = make([]float64, n*n), true
	worst := 0.0
	for i := range n {
		li, ax := Row(e.l, i, e.rank), &e.axes[i]
		ax.halfWidth = interval.AddUp(length(li).Hi, interval.AddUp(ax.factorError, ax.centerError))
		if ax.factorError > 0 {
			e.exact, worst = false, max(worst, ax.factorError/ax.halfWidth)
		}
		for j := range i + 1 {
			s := sumProducts(li, Row(e.l, j, e.rank))
			e.q[i*n+j], e.q[j*n+i] = s.value(), s.value()
			e.exact = e.exact && s.lo == 0 && s.err == 0
		}
	}
	if !e.exact {
		e.qErr = 2*worst + eps
	}
}

// factor sets l by Cholesky's method with pivoting, in twice the working
// precision, since a factor's error is the square root of its shape's. No
// dimension's unit is below √floor.
func (e *ellipsoid) factor(floor float64) error {
	n := e.n
	unit := make([]float64, n)
	for i := range n {
		if v := max(e.q[i*n+i], floor); v > 0 {
			unit[i] = powerOfTwo(math.Sqrt(v))
		}
	}
	s, symmetric, err := newRemainder(e.q, unit)
	if err != nil {
		return err
	}
	e.exact = symmetric
	l, rank := make([]float64, n*n), 0
	for repaired := false; len(s.open) > 0; {
		p, ok := s.pivot()
		if ok {
			s.eliminate(p, l[rank:])
			rank++
			continue
		}
		if repaired || s.negligible() {
			break
		}
		if i := s.repair(); i >= 0 {
			return notSemidefinite(e.q, n, i)
		}
		repaired, e.exact = true, false
	}
	for i := range n {
		for j := range rank {
			l[i*rank+j] = l[i*n+j] * unit[i]
		}
		e.axes[i].factorError = 0
		if slices.ContainsFunc(Row(e.q, i, n), func(x float64) bool { return x != 0 }) {
			e.axes[i].factorError = float64(n+4) * eps * unit[i]
		}
	}
	e.l, e.rank = l[:n*rank], rank
	return nil
}

func notSemidefinite(q []float64, n, i int) error {
	if v := q[i*n+i]; v < 0 {
		return fmt.Errorf("the shape is not positive semidefinite: its diagonal holds %v in dimension %d", v, i)
	}
	return errors.New("the shape is not positive semidefinite: it has a negative eigenvalue, beyond rounding")
}

// remainder is what is left of a shape, scaled to a diagonal near 1, as
// dimensions are eliminated. Only its lower triangle is kept.
type remainder struct {
	n    int
	a    []sum
	open []int // the dimensions that are left, rising
}

func newRemainder(q, unit []float64) (s remainder, symmetric bool, err error) {
	n := len(unit)
	s, symmetric = remainder{n, make([]sum, n*n), make([]int, n)}, true
	for i := range n {
		s.open[i] = i
		for j := range i + 1 {
			x, y := q[i*n+j], q[j*n+i]
			if x == 0 && y == 0 {
				continue
			}
			if math.Abs(x-y) > shapeTolerance*(2*unit[i])*(2*unit[j]) {
				return s, false, fmt.Errorf("the shape is not symmetric: entry [%d][%d] is %v, but [%d][%d] is %v", j, i, y, i, j, x)
			}
			symmetric = symmetric && x == y
			hi, lo := twoSum(x/unit[i]/unit[j]/2, y/unit[i]/unit[j]/2)
			if !(math.Abs(hi) < 8) { // the scaled diagonal is below 4
				return s, false, notSemidefinite(q, n, i)
			}
			s.a[i*n+j] = sum{hi: hi, lo: lo}
		}
	}
	return s, symmetric, nil
}

func (s *remainder) at(i, j int) *sum { return &s.a[max(i, j)*s.n+min(i, j)] }

// remainderError is the size of the remainder's own rounding errors.
const remainderError = eps * eps

// pivot returns the dimension with the greatest diagonal entry, and whether
// that dominates its row as it does in a semidefinite matrix.
func (s *remainder) pivot() (p int, ok bool) {
	p = s.open[0]
	for _, i := range s.open {
		if s.at(i, i).hi > s.at(p, p).hi {
			p = i
		}
	}
	top := s.at(p, p).hi
	for _, i := range s.open {
		if math.Abs(s.at(i, p).hi) > 2*top {
			return p, false
		}
	}
	return p, top > remainderError
}

// eliminate removes dimension p and writes its column of the factor, with stride n.
func (s *remainder) eliminate(p int, column []float64) {
	d := *s.at(p, p)
	root := math.Sqrt(d.hi)
	column[p*s.n] = root
	s.open = slices.DeleteFunc(s.open, func(i int) bool { return i == p })
	for k, i := range s.open {
		x := *s.at(i, p)
		if x.hi == 0 {
			continue
		}
		column[i*s.n] = x.hi / root
		hi := x.hi / d.hi
		lo := (math.FMA(-hi, d.hi, x.hi) + x.lo - hi*d.lo) / d.hi
		for _, j := range s.open[:k+1] {
			y, t := s.at(j, p), &s.a[i*s.n+j]
			product := float64(hi * y.hi)
			rest := math.FMA(hi, y.hi, -product) + hi*y.lo + lo*y.hi
			head, tail := twoSum(t.hi, -product)
			t.hi, t.lo = twoSum(head, tail+(t.lo-rest))
		}
	}
}

func (s *remainder) negligible() bool {
	for k, i := range s.open {
		for _, j := range s.open[:k+1] {
			if math.Abs(s.at(i, j).hi) > 4*remainderError {
				return false
			}
		}
	}
	return true
}

// repair raises the diagonal until it dominates, which makes the remainder
// semidefinite and the set no smaller. It returns a dimension where that takes
// more than rounding, or else −1.
func (s *remainder) repair() int {
	for _, i := range s.open {
		others := 0.0
		for _, j := range s.open {
			if j != i {
				others += math.Abs(s.at(i, j).hi)
			}
		}
		others *= 1 + float64(s.n)*eps
		if d := s.at(i, i); others-d.hi > 4*shapeTolerance*float64(len(s.open)) {
			return i
		} else if others > d.hi {
			*d = sum{hi: others}
		}
	}
	return -1
}

// enclosingEllipsoid returns an ellipsoid that contains the one whose shape has entries
// within entry(i, j), for j ≤ i. An error E is outweighed by the diagonal
// Σⱼ|Eᵢⱼ|·wᵢ/wⱼ for any weights w; the dimensions' half-widths make it small.
func enclosingEllipsoid(center, halfWidth []float64, entry func(i, j int) interval.Interval) (Set, error) {
	n := len(center)
	q, extra := make([]float64, n*n), make([]float64, n)
	for i := range n {
		for j := range i + 1 {
			if halfWidth[i] == 0 || halfWidth[j] == 0 {
				continue
			}
			x := entry(i, j)
			q[i*n+j], q[j*n+i] = x.Hi, x.Hi
			if width := x.Hi - x.Lo; j < i && width > 0 {
				extra[i] += width/halfWidth[j]*halfWidth[i] + underflowError
				extra[j] += width/halfWidth[i]*halfWidth[j] + underflowError
			}
		}
	}
	for i := range n {
		q[i*n+i] = interval.AddUp(q[i*n+i], extra[i]*(1+float64(n+4)*eps))
	}
	return newComputed(Ellipsoid, center, q)
}
