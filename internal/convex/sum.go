package convex

import (
	"math"

	"github.com/pacstl/pacstl/internal/interval"
)

const (
	// eps is twice the greatest relative error of one operation.
	eps = 0x1p-52

	// Below underflow, a product's rounding error is not a float64; underflowError bounds what is lost.
	underflow      = 0x1p-960
	underflowError = 0x1p-1073
)

// sum adds products in twice the working precision. The true total lies within
// err of hi + lo, and err stays 0 for as long as nothing is lost.
type sum struct{ hi, lo, err float64 }

// twoSum returns a + b and its rounding error. The conversions stop the
// compiler from fusing operations.
func twoSum(a, b float64) (s, e float64) {
	s = float64(a) + float64(b)
	c := s - a
	return s, (a - (s - c)) + (b - c)
}

// add adds a·b.
func (s *sum) add(a, b float64) {
	if a == 0 || b == 0 {
		return
	}
	p := float64(a * b)
	hi, carry := twoSum(s.hi, p)
	low, e1 := twoSum(carry, math.FMA(a, b, -p))
	lo, e2 := twoSum(s.lo, low)
	s.hi, s.lo = hi, lo
	s.err += math.Abs(e1) + math.Abs(e2)
	if math.Abs(p) < underflow && math.Abs(a) != 1 {
		s.err += underflowError
	}
}

// addSum adds a·t.
func (s *sum) addSum(a float64, t sum) {
	s.add(a, t.hi)
	s.add(a, t.lo)
	s.err += interval.MulUp(math.Abs(a), t.err)
}

func (s sum) value() float64 { return s.hi + s.lo }

// bounds encloses the total. Doubling err covers the rounding of err itself.
func (s sum) bounds() interval.Interval {
	switch {
	case s.lo == 0 && s.err == 0 && !notFinite(s.hi):
		return interval.Point(s.hi)
	case notFinite(s.hi + s.lo + s.err):
		return interval.Entire()
	}
	return interval.Interval{
		Lo: interval.AddDown(s.hi, interval.AddDown(s.lo, -2*s.err)),
		Hi: interval.AddUp(s.hi, interval.AddUp(s.lo, 2*s.err)),
	}
}

// sumProducts returns a·b.
func sumProducts(a, b []float64) (s sum) {
	for i, x := range a {
		s.add(x, b[i])
	}
	return s
}

// sumOver returns a·x[vars].
func sumOver(vars []int, a, x []float64) (s sum) {
	for i, v := range vars {
		s.add(a[i], x[v])
	}
	return s
}

// length encloses the Euclidean norm of v.
func length(v []float64) interval.Interval {
	top := largest(v)
	if r := math.Sqrt(Dot(v, v)); moderate(top) && r > top*(1+2*eps) && !hasFewDigits(r) { // not an exact root
		err := float64(len(v)+2) * eps * r
		return interval.Interval{Lo: r - err, Hi: r + err}
	}
	switch {
	case top == 0:
		return interval.Point(0)
	case notFinite(top):
		return interval.Interval{Lo: 0, Hi: math.Inf(1)}
	}
	unit := 1.0
	if !moderate(top) {
		unit = powerOfTwo(top)
	}
	var s sum
	terms := 0
	for _, x := range v {
		if x != 0 {
			terms++
			s.add(x/unit, x/unit)
		}
	}
	if terms == 1 {
		return interval.Point(top)
	}
	square := s.bounds()
	return interval.Interval{
		Lo: max(top, interval.MulDown(unit, interval.SqrtDown(square.Lo))),
		Hi: interval.MulUp(unit, interval.SqrtUp(square.Hi)),
	}
}

// around returns [−r, r].
func around(r float64) interval.Interval { return interval.Interval{Lo: 0 - r, Hi: r} }
