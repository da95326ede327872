package fit

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/interval"
)

// leastTies is how many points must share an extreme for it to be no chance.
const leastTies = 3

// findLimits returns where the dimensions saturate, or nil if none does. A
// dimension saturates at its least or greatest value in all the runs, if several
// have just that value at a step at which others do not.
func findLimits(ctx context.Context, s *source) ([]interval.Interval, error) {
	type extreme struct {
		value float64
		ties  int
	}
	// By step and dimension, the least value and the least negated one.
	dim, n := s.layout.Dim, s.stepLength()
	least := slices.Repeat([][2]extreme{{{value: math.Inf(1)}, {value: math.Inf(1)}}}, len(s.layout.Times)*dim)
	err := s.each(ctx, func(_ int, trajectory []float64) error {
		for at := 0; at < len(trajectory); at += dim {
			step := least[at/n*dim:][:dim]
			for j, x := range trajectory[at:][:dim] {
				for side, x := range [2]float64{x, -x} {
					if e := &step[j][side]; x < e.value {
						*e = extreme{x, 1}
					} else if x == e.value {
						e.ties++
					}
				}
			}
		}
		return nil
	})
	limits, found := make([]interval.Interval, dim), false
	for j := range limits {
		ends := [2]float64{math.Inf(-1), math.Inf(-1)}
		for side := range ends {
			overall, saturates := math.Inf(1), false
			for i := j; i < len(least); i += dim {
				e, varies := least[i][side], least[i][0].value != -least[i][1].value
				if e.value < overall {
					overall, saturates = e.value, false
				}
				saturates = saturates || e.value == overall && e.ties >= leastTies*s.layout.Points && varies
			}
			if saturates {
				ends[side], found = overall, true
			}
		}
		limits[j] = interval.Interval{Lo: ends[0], Hi: -ends[1]}
	}
	if !found {
		limits = nil
	}
	return limits, err
}
