package interval

import "math"

// Angles are as a program sees them: half a turn is math.Pi, so that a wrapped
// angle never exceeds the language's pi.

// HalfTurns returns [−π, π].
func HalfTurns() Interval { return Interval{-math.Pi, math.Pi} }

// Sin returns sin a.
func Sin(a Interval) Interval { return wave(a, false) }

// Cos returns cos a.
func Cos(a Interval) Interval { return wave(a, true) }

// wave encloses the sine or cosine. An interval shorter than π holds at most
// one extreme, and holds it if the slopes at its ends differ in sign.
func wave(a Interval, cosine bool) Interval {
	if w := a.Width(); !(w <= 3) {
		if m := a.Mid(); w < 2*math.Pi && a.Lo < m && m < a.Hi {
			return Hull(wave(Interval{a.Lo, m}, cosine), wave(Interval{m, a.Hi}, cosine))
		}
		return unit
	}
	first, slopeLo := waveAt(a.Lo, cosine)
	last, slopeHi := waveAt(a.Hi, cosine)
	r := Hull(first, last)
	if slopeLo > 0 && slopeHi < 0 {
		r.Hi = 1
	}
	if slopeLo < 0 && slopeHi > 0 {
		r.Lo = -1
	}
	return Intersect(r, unit)
}

func waveAt(x float64, cosine bool) (value Interval, slope float64) {
	v, slope := math.Sincos(x)
	if cosine {
		v, slope = slope, -v
	}
	if x == 0 {
		return Point(v), slope
	}
	// Reducing x to one octant leaves an error that is not relative to the
	// result: about 2^-100·x below 2^29, and an ulp of 1 from there on.
	e := math.Abs(x) * 0x1p-78
	value = around(v)
	return Interval{value.Lo - min(e, 0x1p-49), value.Hi + min(e, 0x1p-49)}, slope
}

// Tan returns tan a, which is Entire unless a is seen to hold no pole.
func Tan(a Interval) Interval {
	if Cos(a).Contains(0) {
		return Entire()
	}
	lo, hi := Point(a.Lo), Point(a.Hi)
	return Interval{Div(Sin(lo), Cos(lo)).Lo, Div(Sin(hi), Cos(hi)).Hi}
}

// maxTurning is the greatest angle whose whole turns are counted without error.
const maxTurning = 0x1p48

// Turns returns the least and greatest number of whole turns that Wrap takes
// off an angle in a, or Entire if they are too many to count.
func Turns(a Interval) Interval {
	if a.Magnitude() > maxTurning {
		return Entire()
	}
	return Interval{turnsAt(a.Lo), turnsAt(a.Hi)}
}

func turnsAt(x float64) float64 {
	k := math.Round(x / (2 * math.Pi))
	// Near ±π the fused remainder is exact.
	switch r := math.FMA(-k, 2*math.Pi, x); {
	case r > math.Pi:
		k++
	case r <= -math.Pi:
		k--
	}
	return k
}

// Unwind returns a less k whole turns, for those angles of a that this wraps.
// It is Empty if there are none.
func Unwind(a Interval, k float64) Interval {
	// A remainder is exact, so whichever end survives the intersection is.
	return Intersect(Interval{math.FMA(-k, 2*math.Pi, a.Lo), math.FMA(-k, 2*math.Pi, a.Hi)}, HalfTurns())
}

// Wrap returns a, brought into (−π, π] by whole turns.
func Wrap(a Interval) Interval {
	if k := Turns(a); k.Lo == k.Hi {
		return Unwind(a, k.Lo)
	}
	return HalfTurns()
}

// Atan2 returns the angle of the point (x, y), which is 0 at the origin.
func Atan2(y, x Interval) Interval {
	switch {
	case y.Lo >= 0:
		return UpperAngle(y, x)
	case y.Hi < 0:
		return Neg(UpperAngle(Neg(y), x))
	}
	return Hull(UpperAngle(Interval{0, y.Hi}, x), Neg(UpperAngle(Interval{0, -y.Lo}, x)))
}

// UpperAngle is Atan2 for y ≥ 0. There the angle falls as x grows, and moves
// toward a right angle as y grows.
func UpperAngle(y, x Interval) Interval {
	least, greatest := y.Lo, y.Hi
	if x.Hi < 0 {
		least = y.Hi
	}
	if x.Lo < 0 {
		greatest = y.Lo
	}
	return Interval{angleAt(least, x.Hi).Lo, angleAt(greatest, x.Lo).Hi}
}

func angleAt(y, x float64) Interval {
	switch {
	case y == 0 && x < 0:
		return Point(math.Pi)
	case y == 0:
		return Point(0)
	}
	// The absolute value mends −π, which math.Atan2 gives if y/x underflows.
	r := around(math.Abs(math.Atan2(y, x)))
	return Interval{max(r.Lo, 0), min(Up(r.Hi), math.Pi)}
}

// Atan returns the angle whose tangent is a.
func Atan(a Interval) Interval {
	return quarterTurns(math.Atan(a.Lo), math.Atan(a.Hi))
}

// Asin returns the angle whose sine is a.
func Asin(a Interval) Interval {
	lo, hi := unit.Clamp(a.Lo), unit.Clamp(a.Hi)
	return quarterTurns(math.Atan2(lo, otherLeg(lo)), math.Atan2(hi, otherLeg(hi)))
}

// Acos returns the angle whose cosine is a.
func Acos(a Interval) Interval {
	lo, hi := unit.Clamp(a.Lo), unit.Clamp(a.Hi)
	return Interval{angleAt(otherLeg(hi), hi).Lo, angleAt(otherLeg(lo), lo).Hi}
}

// unit is the range of a sine, and the domain of its inverse.
var unit = Interval{-1, 1}

// otherLeg returns √(1 − x²). math.Asin and math.Acos let it cancel near ±1,
// and lose up to half their digits.
func otherLeg(x float64) float64 { return math.Sqrt((1 - x) * (1 + x)) }

// quarterTurns encloses the angles in [−π/2, π/2] from the one that package
// math gave as lo to the one that it gave as hi.
func quarterTurns(lo, hi float64) Interval {
	return Interval{max(around(lo).Lo, -math.Pi/2), min(around(hi).Hi, math.Pi/2)}
}
