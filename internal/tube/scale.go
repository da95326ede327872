package tube

import (
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/interval"
)

// MapSets replaces each set of each mode by f's result, in new slices. A trace,
// which has none, stays as it is.
func (d *Data) MapSets(f func(convex.Set) (convex.Set, error)) (err error) {
	lists := d.SetLists()
	d.Modes = slices.Clone(d.Modes)
	for k, sets := range lists {
		mapped := make([]convex.Set, len(sets))
		for i, set := range sets {
			if mapped[i], err = f(set); err != nil {
				return d.InMode(k, fmt.Errorf("step %d: %w", i, err))
			}
		}
		if d.Modes == nil {
			d.Sets = mapped
		} else {
			d.Modes[k].Sets = mapped
		}
	}
	return nil
}

// Scale scales each set about its centre, as far as the limits allow, and divides
// the scores by s. Each run is still inside at its score.
func (d *Data) Scale(s float64) error {
	clipped, centerError := false, 0.0
	err := d.MapSets(func(set convex.Set) (convex.Set, error) {
		scaled, err := set.Scale(s)
		if err != nil {
			return nil, err
		}
		lower, upper, isBox := Corners(scaled)
		if !isBox {
			return scaled, nil
		}
		for j, c := range scaled.Center() {
			if moved := math.Abs(c - set.Center()[j]); moved > 0 {
				centerError = max(centerError, 4*moved/(upper[j]-lower[j]))
			}
		}
		if d.WithinLimits(lower) && d.WithinLimits(upper) {
			return scaled, nil
		}
		clipped, lower, upper = true, slices.Clone(lower), slices.Clone(upper)
		for j, limit := range d.Limits {
			lower[j], upper[j] = max(lower[j], limit.Lo), min(upper[j], limit.Hi)
		}
		return convex.New(convex.Description{Kind: convex.Box, Vector: lower, Matrix: upper})
	})
	d.Scores = slices.Clone(d.Scores)
	for i, score := range d.Scores {
		scaled := 0.0
		if score > 0 {
			if scaled = math.Abs(score / s); interval.MulDown(scaled, s) < score {
				scaled = interval.Up(scaled)
			}
		}
		switch {
		case clipped: // the centres have moved, so all that is known is who is inside
			scaled = math.Inf(1)
		case centerError > 0: // a box's centre is its middle, which rounding moves
			scaled = interval.Up(scaled + centerError*(1+scaled))
		}
		if score <= s {
			scaled = min(scaled, 1)
		}
		d.Scores[i] = scaled
	}
	return err
}

// WithinLimits reports whether a state is within the limits, if there are any.
func (d *Data) WithinLimits(x []float64) bool {
	for j, limit := range d.Limits {
		if x[j] < limit.Lo || x[j] > limit.Hi {
			return false
		}
	}
	return true
}
