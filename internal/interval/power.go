package interval

import "math"

// mathError bounds the relative error of package math's elementary functions.
// They promise none; they stay within two or three ulps, and this is sixteen.
const mathError = 0x1p-48

// around returns an interval that holds the number which package math gave as
// v, given that a result of 0 is exact.
func around(v float64) Interval {
	if v == 0 {
		return Interval{}
	}
	e := math.Abs(v) * mathError
	return Interval{Down(v - e), Up(v + e)}
}

// expLimit keeps math.Exp clear of overflow, which comes early on some
// machines, and of the subnormal numbers, where its error is not relative.
const expLimit = 708

// Exp returns e^a.
func Exp(a Interval) Interval {
	r := Interval{0, math.Inf(1)}
	if a.Lo >= -expLimit {
		r.Lo = around(math.Exp(min(a.Lo, expLimit))).Lo
	}
	if a.Hi <= expLimit {
		r.Hi = around(math.Exp(max(a.Hi, -expLimit))).Hi
	}
	if a.Lo >= 0 {
		r.Lo = max(r.Lo, 1)
	}
	if a.Hi <= 0 {
		r.Hi = min(r.Hi, 1)
	}
	return r
}

// Log returns ln a.
func Log(a Interval) Interval {
	r := Entire()
	if a.Lo > 0 {
		r.Lo = logAt(min(a.Lo, math.MaxFloat64)).Lo
	}
	if a.Hi > 0 && a.Hi <= math.MaxFloat64 {
		r.Hi = logAt(a.Hi).Hi
	}
	return r
}

func logAt(x float64) Interval {
	if x < smallest {
		// Some machines' math.Log misreads subnormal numbers.
		return around(math.Log(x*0x1p200) - 200*math.Ln2)
	}
	return around(math.Log(x))
}

// Tanh returns tanh a.
func Tanh(a Interval) Interval {
	return Interval{max(around(math.Tanh(a.Lo)).Lo, -1), min(around(math.Tanh(a.Hi)).Hi, 1)}
}

// Whole reports whether a holds one number, and that a whole one.
func (a Interval) Whole() bool {
	return a.Lo == a.Hi && a.Lo == math.Trunc(a.Lo) && !math.IsInf(a.Lo, 0)
}

// Pow returns a^b.
func Pow(a, b Interval) Interval {
	switch {
	case b.Whole():
		return wholePow(a, b.Lo)
	case a.Lo < 0 && math.Ceil(b.Lo) <= b.Hi:
		// A negative base has a power of either sign at whole exponents.
		m := positivePow(Abs(a), b).Hi
		return Interval{-m, m}
	case b == Point(0.5):
		return Sqrt(a)
	}
	return positivePow(a, b)
}

func positivePow(a, b Interval) Interval {
	log := Log(a)
	if a.Hi == 0 {
		log.Hi = -math.MaxFloat64
	}
	exponent := Mul(b, log)
	if n := b.Magnitude(); n > 8 && n <= maxSquarings { // math.Pow may lose an ulp for each unit of b
		exponent = Add(exponent, Interval{-n * 0x1p-52, n * 0x1p-52})
	}
	return Exp(exponent)
}

// maxSquarings is the greatest exponent to take by repeated squaring, whose
// error grows with it. Beyond 2^53 every exponent is even.
const maxSquarings = 1 << 53

func wholePow(a Interval, n float64) Interval {
	switch {
	case n == 0:
		return Point(1)
	case n < 0:
		return Div(Point(1), wholePow(a, -n))
	case n > maxSquarings:
		return positivePow(Abs(a), Point(n))
	case uint64(n)%2 == 0:
		a = Abs(a)
	}
	return Interval{-powUp(-a.Lo, uint64(n)), powUp(a.Hi, uint64(n))}
}

// powUp returns |x|^n with x's sign, rounded up.
func powUp(x float64, n uint64) float64 {
	p := 1.0
	if x < 0 {
		p = -1
	}
	sign := p
	for x = math.Abs(x); n > 0; n >>= 1 {
		if n&1 == 1 {
			p = MulUp(p, x)
		}
		x = sign * MulUp(sign*x, x)
	}
	return p
}
