package interval

import "math"

// Each operation on intervals encloses its results at all the points where it
// is defined. Whether that is every point is the caller's question to ask. Ends
// may be infinite, and no end is ever NaN unless an operand's was.

// Contains reports whether x lies in a.
func (a Interval) Contains(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Empty reports whether a holds no number, as after a failed Intersect.
func (a Interval) Empty() bool { return !(a.Lo <= a.Hi) }

// Width returns Hi − Lo, rounded to nearest.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// Mid returns a number near the middle of a, which must be finite.
func (a Interval) Mid() float64 { return a.Clamp(a.Lo/2 + a.Hi/2) }

// Magnitude returns the greatest absolute value in a.
func (a Interval) Magnitude() float64 { return max(-a.Lo, a.Hi) }

// Clamp returns the number in a that is nearest to x, or Lo if x is NaN.
func (a Interval) Clamp(x float64) float64 {
	switch {
	case x > a.Hi:
		return a.Hi
	case x >= a.Lo:
		return x
	}
	return a.Lo
}

// Intersect returns the numbers in both a and b. It may be Empty.
func Intersect(a, b Interval) Interval { return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Hull returns the least interval that holds a and b.
func Hull(a, b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Neg returns −a.
func Neg(a Interval) Interval { return Interval{-a.Hi, -a.Lo} }

// Abs returns |a|.
func Abs(a Interval) Interval { return Interval{max(a.Lo, -a.Hi, 0), max(-a.Lo, a.Hi)} }

// Min returns the lesser of a and b.
func Min(a, b Interval) Interval { return Interval{min(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Max returns the greater of a and b.
func Max(a, b Interval) Interval { return Interval{max(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Add returns a + b. Opposite infinities may add up to anything.
func Add(a, b Interval) Interval {
	s := Interval{AddDown(a.Lo, b.Lo), AddUp(a.Hi, b.Hi)}
	if s.Empty() {
		return Entire()
	}
	return s
}

// Sub returns a − b.
func Sub(a, b Interval) Interval { return Add(a, Neg(b)) }

// Scale returns k·a.
func Scale(k float64, a Interval) Interval {
	if k < 0 {
		return Interval{MulDown(k, a.Hi), MulUp(k, a.Lo)}
	}
	return Interval{MulDown(k, a.Lo), MulUp(k, a.Hi)}
}

// Mul returns a·b.
func Mul(a, b Interval) Interval {
	switch {
	case a.Lo == a.Hi:
		return Scale(a.Lo, b)
	case b.Lo == b.Hi:
		return Scale(b.Lo, a)
	}
	return Hull(Scale(a.Lo, b), Scale(a.Hi, b))
}

// Div returns a/b, which is Entire if b holds 0.
func Div(a, b Interval) Interval {
	if b.Contains(0) {
		return Entire()
	}
	if b.Hi < 0 {
		a, b = Neg(a), Neg(b)
	}
	return Interval{-quotientUp(-a.Lo, b), quotientUp(a.Hi, b)}
}

// quotientUp returns the greatest x/y for y in the positive interval b.
func quotientUp(x float64, b Interval) float64 {
	y := b.Lo
	if x < 0 {
		y = b.Hi
	}
	q := x / y
	switch {
	case math.IsNaN(q):
		return math.Inf(1)
	case x == 0 || math.IsInf(y, 1) || x < 0 && q == 0:
		return 0
	case math.FMA(q, y, -x) < 0 || math.Abs(x) < smallest || math.Abs(q) < smallest:
		return Up(q)
	}
	return q
}

// Square returns a².
func Square(a Interval) Interval {
	a = Abs(a)
	return Interval{MulDown(a.Lo, a.Lo), MulUp(a.Hi, a.Hi)}
}

// Sqrt returns √a.
func Sqrt(a Interval) Interval { return Interval{SqrtDown(max(a.Lo, 0)), SqrtUp(max(a.Hi, 0))} }

// Hypot returns √(a² + b²).
func Hypot(a, b Interval) Interval { return Sqrt(Add(Square(a), Square(b))) }
