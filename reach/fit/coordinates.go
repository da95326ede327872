package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// Project returns samples in a tube's own coordinates, as [Certify] measures
// them: at its steps, with its signals alone and its angles unwrapped, followed
// by its derived dimensions. Reading them fails where one of those is undefined.
func Project(like *reach.Tube, samples reach.Samples) (reach.Samples, error) {
	if like.Len() == 0 {
		return nil, errors.New("there is no tube to take the coordinates from")
	}
	s, err := open(samples, "sampled")
	if err != nil {
		return nil, err
	}
	data := *tube.Open((*tube.Sealed)(like))
	data.Given = nil
	if err := s.adopt(&data); err != nil {
		return nil, err
	}
	return projection{s}, nil
}

type projection struct{ source *source }

func (p projection) Layout() reach.Layout { return cloned(p.source.layout) }

func (p projection) Each(ctx context.Context, visit func([]float64) error) error {
	ctx = cmp.Or(ctx, context.Background())
	if visit == nil {
		return errNoVisitor
	}
	return p.source.each(ctx, func(_ int, trajectory []float64) error { return visit(trajectory) })
}

// adopt makes s read trajectories in the coordinates of a tube, and adds to the
// tube's record what has been done to them.
func (s *source) adopt(d *tube.Data) error {
	own := s.layout.Preparation
	if err := s.narrow(d, "the tube"); err != nil {
		return err
	}
	p := &d.Preparation
	p.Cut = s.layout.Preparation.Cut || p.Cut
	if own.Resample != 0 {
		p.Resample, p.Interpolate = own.Resample, own.Interpolate
	}
	p.AfterEnd, p.Gaps, p.Repeated = s.layout.Preparation.AfterEnd, cmp.Or(own.Gaps, p.Gaps), cmp.Or(own.Repeated, p.Repeated)
	p.Angles = slices.Clone(p.Angles)
	for _, name := range own.Angles {
		if d.Signal(name) >= 0 && !slices.Contains(p.Angles, name) {
			p.Angles = append(p.Angles, name)
		}
	}
	p.Angles = slices.DeleteFunc(p.Angles, func(name string) bool { return d.Signal(name) < 0 })
	for _, name := range p.Angles {
		if !d.AnglesInferred && !slices.Contains(own.Angles, name) {
			s.angles = append(s.angles, s.variables[d.Signal(name)])
		}
	}
	d.AngleStarts = slices.Clone(d.AngleStarts)
	for _, name := range p.Angles[len(d.AngleStarts):] {
		d.AngleStarts = append(d.AngleStarts, firstCenter(d, d.Signal(name)))
	}
	d.TimeUnit = s.layout.TimeUnit

	if len(d.Derived) > 0 && s.layout.Points > 1 {
		return fmt.Errorf("the %s trajectories have several points a step, and derived dimensions need one", s.role)
	}
	if len(d.AngleStarts) > 0 || len(d.Derived) > 0 || d.Given != nil {
		s.coordinates = new(*d)
		s.layout.Dim = d.Dim()
	}
	s.layout.Preparation = reach.Preparation(*p)
	return nil
}

// firstCenter returns where a tube starts in dimension j.
func firstCenter(d *tube.Data, j int) float64 {
	switch {
	case d.Given != nil:
		return d.Given.Mean[j]
	case d.Columns != nil:
		return d.Columns[j][0]
	}
	return d.SetLists()[0][0].Center()[j]
}

// findAngleStarts sets each angle's start to the circular mean of the runs' first
// values, so that the cut between two turns falls where the fewest runs start.
func findAngleStarts(ctx context.Context, s *source, d *tube.Data) error {
	if len(d.AngleStarts) == 0 {
		return nil
	}
	n := d.Signals()
	sines, cosines, means := make([]float64, n), make([]float64, n), make([]float64, n)
	err := s.eachRun(ctx, func(i int, r *run) error {
		addToMean(means, r.signals[:n], i)
		for j, x := range r.signals[:n] {
			sin, cos := math.Sincos(x)
			sines[j], cosines[j] = sines[j]+sin, cosines[j]+cos
		}
		return nil
	})
	for i, name := range d.Preparation.Angles {
		j := d.Signal(name)
		d.AngleStarts[i] = math.Atan2(sines[j], cosines[j])
		tube.Unwrap(d.AngleStarts[i:i+1], 1, means[j]) // the turn that the logs use most
	}
	s.coordinates = new(*d)
	return err
}

// A converter takes a trajectory's signals to a tube's coordinates. It unwraps
// the angles, adds the derived dimensions, and subtracts a given tube's prediction.
type converter struct {
	*tube.Data
	points, signals, dim int
	angles               []int // the dimension of each

	values  []float64
	tracers []*expr.Tracer
	columns [][]float64 // the signals, for the tracers

	observation, deviation, prediction []float64
}

func newConverter(d *tube.Data, points int) *converter {
	c := &converter{Data: d, points: points, signals: d.Signals(), dim: d.Dim()}
	c.values = make([]float64, len(d.Times)*points*c.dim)
	for i := range d.AngleStarts {
		c.angles = append(c.angles, d.Signal(d.Preparation.Angles[i]))
	}
	for _, derived := range d.Derived {
		c.tracers = append(c.tracers, expr.NewTracer(derived.Tape))
	}
	if c.tracers != nil {
		c.columns = slices.Collect(slices.Chunk(make([]float64, len(d.Times)*c.signals), len(d.Times)))
	}
	if g := d.Given; g != nil {
		c.observation, c.deviation, c.prediction = make([]float64, len(g.Mean)), make([]float64, len(g.Mean)), make([]float64, len(g.Base))
	}
	return c
}

// convert returns the coordinates, which are valid until its next call.
func (c *converter) convert(signals []float64) []float64 {
	for state := range len(c.Times) * c.points {
		copy(c.values[state*c.dim:], signals[state*c.signals:][:c.signals])
	}
	for i, j := range c.angles {
		for point := range c.points {
			tube.Unwrap(c.values[point*c.dim+j:], c.points*c.dim, c.AngleStarts[i])
		}
	}
	from, width := c.values, c.dim
	if c.AnglesInferred { // the specs mean the logged angles, and unwrapping rounds them
		from, width = signals, c.signals
	}
	for j, column := range c.columns {
		for step := range column {
			column[step] = from[step*width+j]
		}
	}
	for i, tracer := range c.tracers {
		for step, x := range tracer.Eval(c.Times, c.columns) {
			c.values[step*c.dim+c.signals+i] = x
		}
	}
	if c.Given != nil {
		meanStates(c.observation, c.values, c.signals, c.points, c.dim)
		c.Given.Predict(c.prediction, c.observation, c.deviation, c.dim)
		if c.points == 1 {
			kernel.AddScaled(c.values, -1, c.prediction)
			return c.values
		}
		for state := range len(c.Times) * c.points {
			kernel.AddScaled(c.values[state*c.dim:][:c.dim], -1, c.prediction[state/c.points*c.dim:])
		}
	}
	return c.values
}

// meanStates fills out, step by step, with the first width dimensions of the mean
// of a trajectory's points: the middle of a body.
func meanStates(out, trajectory []float64, width, points, dim int) {
	for step := range len(out) / width {
		state := trajectory[step*points*dim:]
		for j, first := range state[:width] {
			sum := 0.0 // of differences, so that a value that all points share stays exact
			for point := 1; point < points; point++ {
				sum += state[point*dim+j] - first
			}
			out[step*width+j] = first + sum/float64(points)
		}
	}
}
