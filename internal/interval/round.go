package interval

import "math"

// The functions here round in a stated direction, and leave an exact result as
// it is, so that a set which touches a threshold gives a bound of exactly 0.
// The conversions to float64 stop the compiler from fusing operations.

// Up returns the next number above x, or x if it is +Inf or NaN.
func Up(x float64) float64 {
	switch {
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x <= math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(x)&^(1<<63) + 1)
	}
	return x
}

// Down returns the next number below x, or x if it is -Inf or NaN.
func Down(x float64) float64 { return -Up(-x) }

// AddUp returns a + b, rounded up.
func AddUp(a, b float64) float64 {
	s := float64(a) + float64(b)
	c := s - a
	// Knuth's two-sum gives the rounding error; it is NaN if s is infinite.
	if e := (a - (s - c)) + (b - c); e > 0 || s < -math.MaxFloat64 && a != s && b != s {
		return Up(s)
	}
	return s
}

// AddDown returns a + b, rounded down.
func AddDown(a, b float64) float64 { return -AddUp(-a, -b) }

// smallest is the magnitude below which a product's rounding error may underflow.
const smallest = 0x1p-960

// MulUp returns a·b, rounded up. Zero times infinity is zero.
func MulUp(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	p := float64(a * b)
	if math.FMA(a, b, -p) > 0 || math.Abs(p) < smallest && (p != 0 || (a > 0) == (b > 0)) {
		return Up(p)
	}
	return p
}

// MulDown returns a·b, rounded down. Zero times infinity is zero.
func MulDown(a, b float64) float64 { return -MulUp(-a, b) }

// SqrtUp returns the square root of x ≥ 0, rounded up.
func SqrtUp(x float64) float64 {
	r := math.Sqrt(x)
	if math.FMA(r, r, -x) < 0 || 0 < x && x < smallest {
		return Up(r)
	}
	return r
}

// SqrtDown returns the square root of x ≥ 0, rounded down.
func SqrtDown(x float64) float64 {
	r := math.Sqrt(x)
	if math.FMA(r, r, -x) > 0 || 0 < x && x < smallest {
		return Down(r)
	}
	return r
}
