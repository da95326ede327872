package tailor

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
)

// chooseSets gives out a tube of boxes, with the modes that the specs call for.
func (j *job) chooseSets(ctx context.Context, o fit.Options, out *result) error {
	// A plain fit settles how the runs are prepared, and remembers which they were.
	o.Shape, o.Progress = fit.Box, func(done float64) { j.progress(done / 4) }
	base, _, err := fit.Tube(ctx, j.training, o)
	if err != nil {
		return err
	}
	c, r := &out.choice, &out.report
	r.Shape = fit.Box
	projected, err := fit.Project(base, j.training)
	if err != nil {
		return err
	}
	s, err := survey(ctx, projected, j.list)
	if err != nil {
		return err
	}
	j.progress(0.4)
	data := *tube.Open((*tube.Sealed)(base))
	p, dropped, err := j.choosePlan(ctx, s.runs, mostModes(&data))
	if err != nil {
		return err
	}
	for _, spec := range dropped {
		c.Dropped = append(c.Dropped, j.specs.Specs[spec].Name)
	}
	if dropped != nil || p.loss > mostLoss {
		r.Advice = option.Errorf("the runs satisfy %s in too many ways for the modes of one tube; check with %v judges each run instead",
			cmp.Or(strings.Join(c.Dropped, " and "), "the specs"), option.Named("Samples"))
	}
	modes := p.modes
	slices.SortStableFunc(modes, func(a, b mode) int { return b.runs - a.runs })
	box := s.box()
	data.Sets, data.Limits, c.Sets = nil, box.limits, true
	for _, m := range modes {
		sets, err := box.cut(j.list, s.rooms, m.needs)
		if err != nil {
			return err
		}
		runs := int(float64(m.runs) * float64(j.layout.Count) / float64(len(s.runs)))
		data.Modes, r.Modes = append(data.Modes, tube.Mode{Sets: sets, Runs: runs}), append(r.Modes, runs)
		c.Covered += runs
	}
	if len(modes) == 1 {
		data.Sets, data.Modes, r.Modes = data.Modes[0].Sets, nil, nil
	}
	sealed, err := tube.Seal(data)
	out.tube, out.loss = (*reach.Tube)(sealed), p.loss+mostLoss*float64(min(len(dropped), 1))
	return err
}

// mostModes limits the modes to about 4 MB of boxes, and to 128 evaluations.
func mostModes(d *tube.Data) int {
	return min(max((4<<20)/16/len(d.Times)/d.Dim(), 4), 128)
}
