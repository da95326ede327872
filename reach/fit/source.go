package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/internal/kernel"
)

// maxValues bounds what is held in one piece, a trajectory or all the points of
// a step, to 1 GB: what a 32-bit machine can still address.
const maxValues = 1 << 27

// maxDim is the most dimensions that a set may have.
const maxDim = 1000

// source reads samples and holds them to their layout, since anyone may
// implement reach.Samples. It can narrow them to some steps and variables.
type source struct {
	samples reach.Samples
	role    string // "training" or "holdout", for messages
	layout  reach.Layout

	length int   // of a trajectory as it arrives
	dim    int   // of its states
	picks  []int // where each of the signals' values is in that; nil for all in order
	after  []int // where the signals are at the step by which runs should have ended, and at each later one

	variables []int // the dimension that each signal arrives in, once narrowed
	angles    []int // the dimensions that are unwrapped as they arrive
	unread    int   // steps that narrowing passes over, before the last that it keeps

	coordinates *tube.Data          // nil, or the tube whose coordinates differ from the signals
	watch       func(i int, r *run) // nil, or shown each trajectory
}

// A run is one trajectory at each stage of its reading.
type run struct {
	whole   []float64 // as it arrived
	signals []float64 // narrowed; all finite
	values  []float64 // in the tube's coordinates; a derived one may be undefined
	goesOn  bool      // it should have ended, and still changes
}

func open(samples reach.Samples, role string) (*source, error) {
	if samples == nil {
		return nil, fmt.Errorf("there are no %s trajectories", role)
	}
	s := newSource(samples, role)
	if s.layout.Count < 1 {
		return nil, fmt.Errorf("there are no %s trajectories", role)
	}
	if err := checkLayout(s.layout); err != nil {
		return nil, fmt.Errorf("the %s trajectories: %w", role, err)
	}
	return s, nil
}

// newSource is open for samples whose layout is known to be sound.
func newSource(samples reach.Samples, role string) *source {
	s := &source{samples: samples, role: role, layout: cloned(samples.Layout())}
	s.length, s.dim = len(s.layout.Times)*s.stepLength(), s.layout.Dim
	return s
}

func checkLayout(l reach.Layout) error {
	switch {
	case len(l.Times) < 1 || l.Dim < 1 || l.Points < 1 || l.Count < 0:
		return fmt.Errorf("the layout has %d trajectories, %d steps, %d points a step and %d variables; it needs at least one of each", l.Count, len(l.Times), l.Points, l.Dim)
	case l.Dim > maxDim:
		return fmt.Errorf("there are %d state variables, and the limit is %d; check the order of the axes", l.Dim, maxDim)
	case float64(len(l.Times))*float64(l.Points)*float64(l.Dim) > maxValues:
		return fmt.Errorf("a trajectory has more than %d values", maxValues)
	}
	_, err := outline(l)
	return err
}

// outline returns a tube with the layout's names and times, and states of zeros.
func outline(l reach.Layout) (*tube.Data, error) {
	zeros := make([]float64, len(l.Times))
	sealed, err := tube.Seal(tube.Data{Names: l.Names, Times: l.Times, TimeUnit: l.TimeUnit, Columns: slices.Repeat([][]float64{zeros}, l.Dim)})
	if err != nil {
		return nil, err
	}
	return tube.Open(sealed), nil
}

func (s *source) stepLength() int { return s.layout.Points * s.layout.Dim }

// each visits the trajectories with their numbers. All their values are finite.
func (s *source) each(ctx context.Context, visit func(i int, trajectory []float64) error) error {
	return s.eachRun(ctx, func(i int, r *run) error {
		if s.coordinates != nil {
			if err := s.checkFinite(i, r.values); err != nil {
				return err
			}
		}
		return visit(i, r.values)
	})
}

// eachRun visits the trajectories with their numbers.
func (s *source) eachRun(ctx context.Context, visit func(i int, r *run) error) error {
	count, r := 0, &run{signals: make([]float64, len(s.picks))}
	var converter *converter
	if s.coordinates != nil {
		converter = newConverter(s.coordinates, s.layout.Points)
	}
	var unwrapped []float64
	err := s.samples.Each(ctx, func(trajectory []float64) error {
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case count == s.layout.Count:
			return fmt.Errorf("there are more %s trajectories than the %d that were announced", s.role, count)
		case len(trajectory) != s.length:
			return fmt.Errorf("%s trajectory %d has %d values, not %d", s.role, count, len(trajectory), s.length)
		}
		if s.angles != nil {
			unwrapped = append(unwrapped[:0], trajectory...)
			s.unwrap(unwrapped)
			trajectory = unwrapped
		}
		if r.whole = trajectory; s.picks == nil {
			r.signals = trajectory
		}
		for i, from := range s.picks {
			r.signals[i] = trajectory[from]
		}
		if err := s.checkFinite(count, r.signals); err != nil {
			return err
		}
		r.goesOn = false
		for i, n := 0, len(r.signals)/len(s.layout.Times); i+n < len(s.after) && !r.goesOn; i++ {
			r.goesOn = trajectory[s.after[i]] != trajectory[s.after[i+n]]
		}
		if r.values = r.signals; converter != nil {
			r.values = converter.convert(r.signals)
		}
		if s.watch != nil {
			s.watch(count, r)
		}
		count++
		return visit(count-1, r)
	})
	if err == nil && count != s.layout.Count {
		return fmt.Errorf("there are %d %s trajectories, not the %d that were announced", count, s.role, s.layout.Count)
	}
	return err
}

// unwrap does to a trajectory's angles what the reader of a log does, so that a
// training run has the same fingerprint if it comes again as it was logged.
func (s *source) unwrap(trajectory []float64) {
	stride := s.layout.Points * s.dim
	for _, j := range s.angles {
		for at := j; at < stride; at += s.dim {
			tube.Unwrap(trajectory[at:], stride, trajectory[at])
		}
	}
}

func (s *source) checkFinite(number int, trajectory []float64) error {
	i := kernel.FirstNotFinite(trajectory)
	if i < 0 {
		return nil
	}
	n := len(trajectory) / len(s.layout.Times)
	return fmt.Errorf("%s trajectory %d, time %v: %s is %v, not a finite number",
		s.role, number, s.layout.Times[i/n], s.name(i%(n/s.layout.Points)), trajectory[i])
}

func (s *source) name(variable int) string {
	if s.layout.Names == nil {
		return fmt.Sprintf("x%d", variable)
	}
	return fmt.Sprintf("%q", s.layout.Names[variable])
}
