package convex

import "math"

// The functions here solve problems on the unit ball in principal axes, with
// moderate numbers. Each returns a dual bound, which is valid wherever the
// iteration stopped, and a value that is attained.

const (
	// tiny stands in for a multiplier of 0, at which the equations have poles.
	tiny = 0x1p-400

	// newtonSteps caps the iteration. It takes about three steps, but near the
	// hard case the multiplier may grow by only a half in each, from eps to 1.
	newtonSteps = 100

	// A step whose squared length is within coarse of 1 gives an extreme value to coarse².
	coarse = 1e-6
)

// secular returns the least t from floor on at which the step u, with
// uᵢ = gᵢ/(eᵢ + t) and e ≥ 0, has a squared length within tolerance of 1 or
// below; then that squared length, and g·u. Newton's method on 1/‖u‖, which is
// concave, rises to the root from any lower bound.
func secular(e, g []float64, floor, tolerance float64) (t, square, gain float64) {
	g = g[:len(e)]
	t = floor
	var total, moment float64
	for i, x := range g {
		total += x * x
		moment += x * x * e[i]
		if start := math.Abs(x) - e[i]; start > t {
			t = start
		}
	}
	if start := math.Sqrt(total) - moment/total; start > t { // by Jensen's inequality
		t = start
	}
	for step := 0; ; step++ {
		var slope float64
		square, gain = 0, 0
		for i, x := range g {
			r := 1 / (e[i] + t)
			u := x * r
			square += u * u
			slope += u * u * r
			gain += u * x
		}
		if !(square > 1+tolerance) || step == newtonSteps {
			return t, square, gain
		}
		t += (math.Sqrt(square) - 1) * (square / slope)
	}
}

// trustRegion brackets the minimum of side·Σ(hᵢuᵢ² + 2gᵢuᵢ). It overwrites e,
// and sets u, unless that is nil, to a point that attains inner.
func trustRegion(h, g []float64, side float64, e, u []float64) (outer, inner float64) {
	least, at := side*h[0], 0
	for i, x := range h {
		if side*x < least {
			least, at = side*x, i
		}
	}
	e = e[:len(h)]
	for i, x := range h {
		e[i] = side*x - least
	}
	floor := tiny
	if least > floor {
		floor = least
	}
	t, square, gain := secular(e, g, floor, coarse)
	multiplier := t - least
	outer = -multiplier - gain
	switch inner = outer; {
	case square > 1: // shrink the step onto the sphere
		inner += gain * (square - 1) * (square - 1) / 4
	case multiplier > 0: // the hard case: go on to the sphere along the lowest axis
		inner += t * (1 - square)
	}
	if u != nil {
		for i, x := range g {
			u[i] = -side * x / (e[i] + t)
		}
		if square > 1 {
			scale(u, 1/math.Sqrt(square))
		} else if multiplier > 0 {
			u[at] = math.Copysign(math.Sqrt(u[at]*u[at]+(1-square)), u[at])
		}
	}
	return outer, inner
}

// nearest brackets the minimum of ‖d + a∘u‖, given s = a² and g = a∘d, and sets
// u unless that is nil. The outer bound is the distance of the supporting plane
// with normal vᵢ = dᵢ/(sᵢ + t), so no square cancels near 0.
func nearest(s, g, d, u []float64) (outer, inner float64) {
	d = d[:len(s)]
	t, square, shrink := tiny, 0.0, 1.0
	for _, tolerance := range [...]float64{coarse, 64 * eps} {
		t, square, _ = secular(s, g, t, tolerance)
		size := math.Sqrt(square)
		if shrink = 1; square > 1 {
			shrink = 1 / size
		}
		var normal, point float64
		for i, x := range d {
			v := x / (s[i] + t)
			y := v * (t + s[i]*(1-shrink))
			normal += v * v
			point += y * y
		}
		outer, inner = 0, math.Sqrt(point)
		if bound := (square - size + t*normal) / math.Sqrt(normal); bound > 0 && normal > tiny {
			outer = bound
		}
		if square <= 1 || inner-outer <= 1e-13*inner {
			break
		}
	}
	for i := range u {
		u[i] = -shrink * g[i] / (s[i] + t)
	}
	return outer, inner
}
