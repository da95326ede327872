package branch

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
)

// line is p·a + q·b + c, which lies below w·op(a, b) over the operands' ranges
// but for a relative error of rounding in each term. One that is not finite
// stands for no line at all.
//
// Each line is as high as it can cheaply be at an anchor, and everywhere within
// the square of the ranges' widths of the operation, which is what makes the
// search converge quadratically.
type line struct{ p, q, c float64 }

var noLine = line{c: math.Inf(-1)}

// operation is one weighted operation in a box.
type operation struct {
	op     expr.Op
	w      float64
	a, b   span    // the operands' ranges
	v      span    // the result's range
	a0, b0 float64 // the anchor
}

func (s *operation) below() line {
	switch s.op {
	case expr.Mul:
		return s.product()
	case expr.Div:
		return s.quotient()
	case expr.Abs, expr.Min, expr.Max, opHypot:
		return s.kink()
	case expr.Atan2:
		return s.angle()
	case opNear, opAtom:
		return line{p: s.w}
	case expr.Snap:
		return line{p: s.w, c: -math.Abs(s.w) * s.b.Magnitude()}
	case expr.Pow:
		if s.b.Lo != s.b.Hi {
			return s.power()
		}
	}
	return s.curve()
}

// product is McCormick's bound: w(a − a₁)(b − b₁) ≥ 0 at two corners (a₁, b₁).
func (s *operation) product() line {
	if s.b.Lo == s.b.Hi {
		return line{p: s.w * s.b.Lo}
	}
	a1, b1 := corner(s.w, s.a, s.b, s.a0, s.b0)
	return line{s.w * b1, s.w * a1, -s.w * b1 * a1}
}

// corner returns the corner at which sign·(x − x₁)(y − y₁) is never negative,
// and is least at (x0, y0).
func corner(sign float64, x, y span, x0, y0 float64) (x1, y1 float64) {
	near, far := y.Lo, y.Hi
	if sign < 0 {
		near, far = far, near
	}
	if math.Abs((x0-x.Lo)*(y0-near)) <= math.Abs((x0-x.Hi)*(y0-far)) {
		return x.Lo, near
	}
	return x.Hi, far
}

// quotient is the same bound for a = v·b.
func (s *operation) quotient() line {
	if s.b.Lo == s.b.Hi {
		return line{p: s.w / s.b.Lo}
	}
	v1, b1 := corner(-s.w*math.Copysign(1, s.b.Lo), s.v, s.b, s.a0/s.b0, s.b0)
	return line{s.w / b1, -s.w / b1 * v1, s.w * v1}
}

// kink bounds the operations that are convex or concave but not smooth.
func (s *operation) kink() line {
	if (s.w > 0) == (s.op == expr.Min) {
		return s.chord()
	}
	switch {
	case s.op == expr.Abs && s.a0 == 0:
		return line{}
	case s.op == expr.Abs:
		return line{p: s.w * math.Copysign(1, s.a0)}
	case s.op == opHypot:
		// By Cauchy–Schwarz, for any vector no longer than 1.
		length := math.Hypot(s.a0, s.b0)
		if length < tiny {
			return line{}
		}
		return line{s.w * (s.a0 / length), s.w * (s.b0 / length), 0}
	case (s.a0 < s.b0) == (s.op == expr.Min):
		return line{p: s.w}
	}
	return line{q: s.w}
}

// chord bounds a concave function by a plane through three corners. Any plane
// that is below it at all four is below it throughout.
func (s *operation) chord() line {
	a, b := s.a, s.b
	f00, f01 := s.w*apply(s.op, a.Lo, b.Lo), s.w*apply(s.op, a.Lo, b.Hi)
	f10, f11 := s.w*apply(s.op, a.Hi, b.Lo), s.w*apply(s.op, a.Hi, b.Hi)
	x, y := ratio(s.a0-a.Lo, a.Width()), ratio(s.b0-b.Lo, b.Width())
	var p, q float64
	switch twisted := f00+f11 >= f01+f10; {
	case twisted && x+y <= 1:
		p, q = f10-f00, f01-f00
	case twisted:
		p, q = f11-f01, f11-f10
	case x >= y:
		p, q = f10-f00, f11-f10
	default:
		p, q = f11-f01, f01-f00
	}
	p, q = ratio(p, a.Width()), ratio(q, b.Width())
	return line{p, q, min(f00-p*a.Lo-q*b.Lo, f01-p*a.Lo-q*b.Hi, f10-p*a.Hi-q*b.Lo, f11-p*a.Hi-q*b.Hi)}
}

// ratio returns x/width, or 0 if there is no width.
func ratio(x, width float64) float64 {
	if width > 0 {
		return x / width
	}
	return 0
}

// angle is Taylor's bound for atan2 where it has no jump. The Hessian's
// eigenvalues are ±1/r² at a distance r from the origin.
func (s *operation) angle() line {
	y, x := s.a.Mid(), s.b.Mid()
	near := interval.Hypot(s.a, s.b).Lo
	if y == 0 && x < 0 || near < 0x1p-400 || max(s.a.Magnitude(), s.b.Magnitude()) > 0x1p400 {
		return noLine
	}
	dy, dx := max(y-s.a.Lo, s.a.Hi-y)/near, max(x-s.b.Lo, s.b.Hi-x)/near
	value := math.Copysign(math.Atan2(y, x), y)
	r2 := x*x + y*y
	c := s.w*value - math.Abs(s.w)*((dx*dx+dy*dy)/2*(1+rounding)+rounding)
	return line{s.w * (x / r2), -s.w * (y / r2), c}
}

// power is the mean-value bound for a^b with both varying.
func (s *operation) power() line {
	if !(s.a.Lo > 0) || !finite(s.a.Hi) || !finite(s.b.Magnitude()) {
		return noLine
	}
	values := interval.Scale(s.w, interval.Pow(s.a, s.b))
	byA, byB := interval.Mul(values, interval.Div(s.b, s.a)), interval.Mul(values, interval.Log(s.a))
	a, b := interval.Point(s.a.Mid()), interval.Point(s.b.Mid())
	p, q := byA.Lo/2+byA.Hi/2, byB.Lo/2+byB.Hi/2
	if !finite(p) || !finite(q) {
		return noLine
	}
	c := interval.Scale(s.w, interval.Pow(a, b))
	c = interval.Add(c, interval.Mul(interval.Sub(byA, interval.Point(p)), interval.Sub(s.a, a)))
	c = interval.Add(c, interval.Mul(interval.Sub(byB, interval.Point(q)), interval.Sub(s.b, b)))
	return line{p, q, c.Lo - p*a.Lo - q*b.Lo}
}

// curve bounds a smooth function of one operand: by its tangent if it is
// convex, its chord if concave, and else by the tangent of the convex function
// that results from adding k(a − lo)(a − hi), which is never positive.
func (s *operation) curve() line {
	bend := interval.Scale(s.w, s.curvature())
	lo, hi := s.a.Lo, s.a.Hi
	var l line
	if bend.Hi <= 0 && bend.Lo < 0 {
		first, last := s.w*apply(s.op, lo, s.b0), s.w*apply(s.op, hi, s.b0)
		l.p = ratio(last-first, hi-lo)
		l.c = min(first-l.p*lo, last-l.p*hi)
	} else {
		x := s.a0
		if x == 0 && (s.op == expr.Sqrt || s.op == expr.Pow && s.b0 < 1) {
			x = hi / 16 // the tangent at 0 is vertical
		} else if math.Abs(x) == 1 && (s.op == expr.Asin || s.op == expr.Acos) {
			x -= x * (hi - lo) / 16 // and so are these
		}
		value, slope := tangent(s.op, x, s.b0)
		k := max(0, -bend.Lo/2)
		l.p = s.w * slope
		l.c = s.w*value - l.p*x
		if k > 0 {
			tilt, dip := k*((x-lo)+(x-hi)), k*(x-lo)*(x-hi)
			l.c += dip - tilt*x - rounding*(math.Abs(l.c)+(math.Abs(l.p)+k*(hi-lo))*s.a.Magnitude()-dip)
			l.p += tilt
		}
	}
	l.c -= s.excessError(l)
	return l
}

// curvature encloses the second derivative. Where it has one sign throughout,
// only that is of interest.
func (s *operation) curvature() span {
	switch s.op {
	case expr.Sqrt, expr.Log:
		return interval.Point(-1)
	case expr.Sin, expr.Cos:
		return interval.Neg(enclose(s.op, s.a, span{}))
	case expr.Tan:
		v := interval.Tan(s.a)
		return interval.Scale(2, interval.Mul(v, interval.Add(interval.Point(1), interval.Square(v))))
	case expr.Tanh:
		// −2·tanh·(1 − tanh²) is at most 0.77 in magnitude, and at most 2|a|.
		return span{Lo: -max(0, min(0.77, 2*s.a.Hi)), Hi: max(0, min(0.77, -2*s.a.Lo))}
	case expr.Atan:
		// −2a/(1 + a²)² is at most 0.65 in magnitude, and at most 2|a|.
		return span{Lo: -max(0, min(0.65, 2*s.a.Hi)), Hi: max(0, min(0.65, -2*s.a.Lo))}
	case expr.Asin, expr.Acos:
		bend := s.a // ±a/(1 − a²)^1.5
		if bend.Lo < 0 && bend.Hi > 0 {
			bend = interval.Div(bend, interval.Pow(interval.Sub(interval.Point(1), interval.Square(bend)), interval.Point(1.5)))
		}
		if s.op == expr.Acos {
			return interval.Neg(bend)
		}
		return bend
	case expr.Pow:
		n := s.b
		factor := interval.Mul(n, interval.Sub(n, interval.Point(1)))
		if s.a.Lo >= 0 || factor == (span{}) {
			return factor
		}
		return interval.Mul(factor, interval.Pow(s.a, interval.Sub(n, interval.Point(2))))
	}
	return interval.Point(1)
}

// excessError bounds the errors of package math that rounding does not cover.
func (s *operation) excessError(l line) float64 {
	size := s.a.Magnitude()
	switch s.op {
	case expr.Sin, expr.Cos:
		return math.Abs(s.w) * min(size*0x1p-78, 0x1p-49) * (1 + s.a.Width())
	case expr.Tan:
		if size > 0x1p20 || s.v.Magnitude() > 0x1p20 {
			return math.Inf(1)
		}
		return math.Abs(s.w) * size * 0x1p-78 * (1 + s.v.Magnitude()*s.v.Magnitude()) * 4
	case expr.Log:
		if s.a.Lo < tiny {
			return math.Inf(1)
		}
	case expr.Pow:
		// math.Pow errs by about an ulp for each unit of the exponent and of ln a.
		if math.Abs(s.b0) > 0x1p20 || s.a.Lo > 0 && s.a.Lo < tiny {
			return math.Inf(1)
		}
		return (1 + math.Abs(s.b0)) * 0x1p-42 * (math.Abs(l.p)*size + math.Abs(l.c))
	}
	return 0
}

// tangent returns the value and slope at x of a smooth operation with second operand b.
func tangent(op expr.Op, x, b float64) (value, slope float64) {
	switch op {
	case expr.Sin:
		return math.Sincos(x)
	case expr.Cos:
		sin, cos := math.Sincos(x)
		return cos, -sin
	}
	value = apply(op, x, b)
	switch op {
	case expr.Square:
		slope = 2 * x
	case expr.Sqrt:
		slope = 0.5 / value
	case expr.Exp:
		slope = value
	case expr.Log:
		slope = 1 / x
	case expr.Tan:
		slope = 1 + value*value
	case expr.Tanh:
		cosh := math.Cosh(x)
		slope = 1 / cosh / cosh
	case expr.Atan:
		slope = 1 / (1 + x*x)
	case expr.Asin:
		slope = 1 / math.Sqrt((1-x)*(1+x))
	case expr.Acos:
		slope = -1 / math.Sqrt((1-x)*(1+x))
	case expr.Pow:
		if b != 0 {
			slope = b * math.Pow(x, b-1)
		}
	default:
		slope = math.NaN()
	}
	return value, slope
}

// apply is expr.Apply, with this package's operations too.
func apply(op expr.Op, a, b float64) float64 {
	switch op {
	case opHypot:
		return math.Hypot(a, b)
	case opNear, opAtom:
		return a
	case opStep:
		return pieces(op, interval.Point(a), span{}).Lo
	}
	return expr.Apply(op, a, b)
}
