// Package enclose finds a small set of a given kind around a cloud of points.
//
// Whatever an optimizer achieves, the last step is the same: the finished set
// grows until its own gauge finds every point inside.
package enclose

import (
	"context"
	"errors"
	"math"

	"github.com/pacstl/pacstl/internal/convex"
)

// Result is a set around points, and how good it is.
type Result struct {
	Set convex.Set

	// Flat counts the directions in which the points have no extent.
	Flat int

	// LogVolume is the logarithm of the set's volume, −Inf if it has none.
	LogVolume float64

	// Gap bounds 2·log(volume / least volume) within the directions that are
	// not flat: for an ellipsoid, the excess of log det. It is NaN for a
	// zonotope, whose least volume is not known.
	Gap float64
}

// Fitter keeps scratch memory from one cloud to the next. It serves one
// goroutine. Its methods take one or more finite points of dim values each, and
// keep no reference to them.
type Fitter struct {
	frame  frame
	design design
}

// NewFitter returns a Fitter that takes its scratch memory from spare, which must
// be zeros, for as long as that lasts.
func NewFitter(spare []float64) *Fitter { return &Fitter{frame: frame{arena: arena{spare}}} }

// The sets' numbers are products of two extents, which must stay in range.
const (
	maxExtent = 1e140
	minExtent = 1e-100
)

var errRange = errors.New("the states are too far apart to compute with (over 1e140); rescale them")

// draft is a set that contains the points, but for rounding.
type draft struct {
	Result // without its Set

	// describe writes the set down, scaled by grow about its centre. A blur
	// above 0 also widens every coordinate by that fraction of its extent.
	describe func(grow, blur float64) convex.Description
	grow     float64 // the scale to try first
	rank     int     // the dimensions that count in the volume
}

// settle returns the draft's set, grown until its own gauge admits every point.
func (d draft) settle(points []float64, dim int) (Result, error) {
	grow, blur := d.grow, 0.0
	for margin := 0x1p-50; margin < 1; margin *= 8 {
		set, err := convex.New(d.describe(grow, blur))
		if err != nil {
			return Result{}, err
		}
		switch worst := worstGauge(set, points, dim); {
		case worst <= 1:
			d.Set = set
			d.LogVolume += float64(d.rank) * math.Log(grow)
			d.Gap += 2 * float64(d.rank) * math.Log(grow)
			return d.Result, nil
		case worst < 2:
			grow *= worst * (1 + margin)
		default: // rounding has flattened a thin direction
			blur = max(4*blur, minWidth)
			d.Gap += math.Inf(1)
		}
	}
	return Result{}, errors.New("the states are too badly scaled to enclose")
}

// logUnitBall returns the logarithm of the unit ball's volume.
func logUnitBall(dim int) float64 {
	half := float64(dim) / 2
	logGamma, _ := math.Lgamma(half + 1)
	return half*math.Log(math.Pi) - logGamma
}

// Box returns the least box around the points whose sides follow the axes.
func (f *Fitter) Box(_ context.Context, points []float64, dim int) (Result, error) {
	lower, upper, err := bounds(points, dim)
	if err != nil {
		return Result{}, err
	}
	var r Result
	for j := range dim {
		r.LogVolume += math.Log(upper[j] - lower[j])
		if upper[j] == lower[j] {
			r.Flat++
		}
	}
	r.Set, err = convex.New(convex.Description{Kind: convex.Box, Vector: lower, Matrix: upper})
	return r, err
}

// bounds returns each coordinate's least and greatest value.
func bounds(points []float64, dim int) (lower, upper []float64, err error) {
	lower, upper = make([]float64, dim), make([]float64, dim)
	copy(lower, points)
	copy(upper, points)
	for i := dim; i < len(points); i += dim {
		for j, x := range points[i : i+dim] {
			if x < lower[j] {
				lower[j] = x
			} else if x > upper[j] {
				upper[j] = x
			}
		}
	}
	for j := range dim {
		if upper[j]-lower[j] > maxExtent {
			return nil, nil, errRange
		}
	}
	return lower, upper, nil
}

// arena is zeroed memory that has not been handed out yet.
type arena struct{ spare []float64 }

// resize returns n zeros, in x's memory if that is large enough. The Hessian grows
// for some rounds, and room that is never touched costs nothing.
func (a *arena) resize(x []float64, n int) []float64 {
	if n <= cap(x) {
		clear(x[:n])
		return x[:n]
	}
	room := max(n, min(4*cap(x), maxFree*maxFree))
	if room > len(a.spare) {
		return make([]float64, n, room)
	}
	x, a.spare = a.spare[:n:room], a.spare[room:]
	return x
}
