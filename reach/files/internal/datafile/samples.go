package datafile

import (
	"context"
	"errors"
	"slices"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
)

// samples are trajectories that can be streamed any number of times, from
// several goroutines at once.
type samples struct {
	layout reach.Layout
	each   func(ctx context.Context, visit func(trajectory []float64) error) error
}

func (s *samples) Layout() reach.Layout {
	l := s.layout
	l.Names, l.Times, l.Preparation.Angles = slices.Clone(l.Names), slices.Clone(l.Times), slices.Clone(l.Preparation.Angles)
	return l
}

func (s *samples) Each(ctx context.Context, visit func([]float64) error) error {
	if visit == nil || ctx == nil {
		return errors.New("the context or the visitor is nil")
	}
	return s.each(ctx, visit)
}

// OpenSamples opens trajectories that share their times.
func OpenSamples(in Input, o Options) (reach.Samples, error) {
	s, err := in.open(o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	return s.samples(o, false)
}

func (s *source) samples(o Options, withCounters bool) (reach.Samples, error) {
	if o.Repeated == "range" {
		return nil, option.Errorf("%v makes intervals, and the states of samples are points; choose first or last", option.Set("Repeated", "range"))
	}
	if err := s.load(); err != nil {
		return nil, s.fault(err)
	}
	o = o.warningOnce()
	reader, err := s.runReader(o)
	if err != nil {
		return nil, err
	}
	// Copies of a run are told by all its signals, so all that are whole are read.
	asked := o.Signals
	if arrays, ok := reader.(*arrayRuns); ok {
		arrays.noticeConstants(o.About(s.name))
		if o.Signals = nil; arrays.areSamples(o, asked) {
			return arrays.samples(o)
		}
	}
	o.Signals = nil
	var v *survey
	read := func(reader runReader) error {
		v = &survey{source: s, reader: reader, options: o, asked: asked, byName: map[string]*surveyedColumn{}}
		return reader.each(o, v.add)
	}
	// Most tables keep each run's rows together, and need no pass to find those that do not.
	if _, isTable := reader.(*tableRuns); !isTable || read(&tableRuns{source: s, together: true}) != nil {
		if err := read(reader); err != nil {
			return nil, err
		}
	}
	if err := v.finish(o.About(s.name), withCounters); err != nil {
		return nil, s.fault(err)
	}
	return &samples{v.layout, v.each}, nil
}

func (v *survey) each(ctx context.Context, visit func([]float64) error) error {
	o, count := v.options, 0
	trajectory := make([]float64, len(v.layout.Times)*v.layout.Points*v.layout.Dim)
	give := func(l *log) error {
		if count++; count > v.layout.Count || v.kept == nil && l.prepare(&o) != nil || !v.fill(trajectory, l) {
			return l.source.fault(errChanged)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(trajectory)
	}
	var err error
	if v.kept == nil {
		err = v.reader.each(o, give)
	} else { // a change is an error whatever the file's size
		err = v.source.fault(v.source.checkUnchanged())
	}
	for i := 0; i < len(v.kept) && err == nil; i++ {
		err = give(v.kept[i])
	}
	if err == nil && count != v.layout.Count {
		return v.source.fault(errChanged)
	}
	return err
}

// fill lays a run out as a trajectory, and reports whether it is as the survey found it.
func (v *survey) fill(trajectory []float64, l *log) bool {
	dim, steps := v.layout.Dim, len(v.layout.Times)
	if l.points != v.layout.Points || l.steps > steps || l.steps < steps && v.options.AfterEnd == "" {
		return false
	}
	j := -1
	for d, key := range v.keys {
		if j++; j >= len(l.columns) || l.columns[j].name != key {
			j = slices.IndexFunc(l.columns, func(c column) bool { return c.name == key })
		}
		if j < 0 || l.problem(j) != nil {
			return false
		}
		for i, x := range l.columns[j].values {
			trajectory[i*dim+d] = x
		}
	}
	for size, i := l.points*dim, l.steps*l.points*dim; i < len(trajectory); i += size {
		copy(trajectory[i:i+size], trajectory[i-size:])
	}
	return true
}
