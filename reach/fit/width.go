package fit

import (
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// A widthGauge measures how tight sets are, as linear atoms see it: by their
// width along each axis and along as many diagonals, relative to that of the runs.
type widthGauge struct {
	dims       []int
	directions [][][]float64 // by step; the runs' standard deviation is about 1 along each
}

func newWidthGauge(sk *sketch) widthGauge {
	var g widthGauge
	dim, n := sk.layout.Dim, sk.layout.Points*sk.layout.Dim
	for j := range dim {
		g.dims = append(g.dims, j)
	}
	squares := scatter(slices.Collect(slices.Chunk(sk.values, len(sk.mean))), sk.mean)
	for step := range sk.steps {
		var axes, diagonals [][]float64
		for j := range dim {
			if spread := math.Sqrt(squares[step*n+j] / float64(sk.layout.Count)); spread > 0 && sk.weights[step*n+j] > 0 {
				axes = append(axes, make([]float64, dim))
				axes[len(axes)-1][j] = 1 / spread
			}
		}
		for i := 0; i < len(axes) && len(axes) > 1; i++ { // each axis with another, in turn
			other := (i + 1 + step%(len(axes)-1)) % len(axes)
			diagonal := make([]float64, dim)
			kernel.AddScaled(diagonal, math.Sqrt(0.5), axes[i])
			kernel.AddScaled(diagonal, math.Copysign(math.Sqrt(0.5), float64(other-i)), axes[other])
			diagonals = append(diagonals, diagonal)
		}
		g.directions = append(g.directions, append(axes, diagonals...))
	}
	return g
}

// leastWidth keeps a direction in which a mode is all but flat from outweighing the others.
const leastWidth = 0.02

// logWidth returns the mean logarithm of the modes' width at a scale. A verdict
// needs all modes to agree, so among them the wide ones count most: their width is
// the power mean of order 4, over the runs.
func (g widthGauge) logWidth(modes []tube.Mode, scale float64) float64 {
	if math.IsInf(scale, 1) {
		return scale
	}
	sum, count := 0.0, 0.0
	for step, directions := range g.directions {
		for _, direction := range directions {
			powers, runs := 0.0, 0.0
			for _, mode := range modes {
				r := mode.Sets[step].Linear(g.dims, direction)
				square := (r.Hi - r.Lo) * (r.Hi - r.Lo)
				powers, runs = powers+float64(mode.Runs)*square*square, runs+float64(mode.Runs)
			}
			sum, count = sum+math.Log(scale*math.Pow(powers/runs, 0.25)+leastWidth), count+1
		}
	}
	return sum / max(count, 1)
}
