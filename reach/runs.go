package reach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
)

// Runs is a collection of trajectories, each on its own clock and to its own
// end. It is read as a stream, so it may be far larger than memory.
type Runs interface {
	// Live reports whether the runs come as they are made, as from a pipe. Then
	// they can be read only once, and their number was not fixed beforehand.
	Live() bool

	// Each calls visit with every run, in the same order on every call, and stops
	// at the first error. A run's trace has at least those of the named signals
	// that the data has. It has all that can be read if signals is nil or the
	// runs are live.
	Each(ctx context.Context, signals []string, visit func(Run) error) error
}

// Run is one trajectory of [Runs].
type Run struct {
	// Label is what the data calls the run. If it is empty, reports give the
	// run's number, from 0.
	Label string

	// Trace is a plain trace, or a tube of sets for a body with several points.
	Trace *Tube

	// Unfinished says that a live stream ended with this run, and nothing showed
	// that the run was over.
	Unfinished bool

	// Progress is the share of the data that has been read, or 0 if unknown.
	Progress float64
}

// RunList is runs that are held in memory.
type RunList []Run

// Live returns false.
func (RunList) Live() bool { return false }

// Each implements [Runs].
func (l RunList) Each(ctx context.Context, _ []string, visit func(Run) error) error {
	ctx = cmp.Or(ctx, context.Background())
	if visit == nil {
		return errNoVisitor
	}
	for i, run := range l {
		if err := ctx.Err(); err != nil {
			return err
		}
		run.Progress = float64(i+1) / float64(len(l))
		if err := visit(run); err != nil {
			return err
		}
	}
	return nil
}

var errNoVisitor = errors.New("the visitor is nil")

// RunsOf returns samples as runs. Where a step has several points, the run's set
// there is their convex hull.
func RunsOf(samples Samples) Runs { return sampleRuns{samples} }

type sampleRuns struct{ samples Samples }

func (sampleRuns) Live() bool { return false }

func (s sampleRuns) Each(ctx context.Context, signals []string, visit func(Run) error) error {
	ctx = cmp.Or(ctx, context.Background())
	if visit == nil {
		return errNoVisitor
	}
	if s.samples == nil {
		return errors.New("the samples are nil")
	}
	layout := s.samples.Layout()
	if layout.Dim < 1 || layout.Points < 1 || layout.Names != nil && len(layout.Names) != layout.Dim {
		return fmt.Errorf("the samples have %d names, %d dimensions and %d points a step", len(layout.Names), layout.Dim, layout.Points)
	}
	outline := tube.Data{Times: slices.Clone(layout.Times), TimeUnit: layout.TimeUnit, Preparation: tube.Preparation(layout.Preparation)}
	outline.Preparation.Angles = slices.Clone(layout.Preparation.Angles)
	dims := chooseDims(layout, signals)
	if layout.Names != nil {
		for _, dim := range dims {
			outline.Names = append(outline.Names, layout.Names[dim])
		}
	}
	count, traces := 0, tracer{outline: outline, layout: layout, dims: dims}
	return s.samples.Each(ctx, func(trajectory []float64) error {
		trace, err := traces.of(trajectory)
		if err != nil {
			return fmt.Errorf("run %d: %w", count, err)
		}
		count++
		return visit(Run{Trace: trace, Progress: float64(count) / float64(max(layout.Count, count))})
	})
}

// chooseDims returns the dimensions of the signals. If one is missing it returns
// all, so that an error can say what there is.
func chooseDims(layout Layout, signals []string) (dims []int) {
	all := len(signals) == 0 || layout.Points > 1 || slices.ContainsFunc(signals, func(name string) bool { return !slices.Contains(layout.Names, name) })
	for dim := range layout.Dim {
		if all || slices.Contains(signals, layout.Names[dim]) {
			dims = append(dims, dim)
		}
	}
	return dims
}

// A tracer turns trajectories into traces of some of their dimensions.
type tracer struct {
	outline tube.Data // all but the values
	layout  Layout
	dims    []int
	first   *tube.Sealed // whose clock the later traces share
}

// of returns a copy of a trajectory.
func (t *tracer) of(trajectory []float64) (_ *Tube, err error) {
	steps, points, width := len(t.outline.Times), t.layout.Points, t.layout.Dim
	if want := steps * points * width; len(trajectory) != want {
		return nil, fmt.Errorf("it has %d values, where the layout needs %d", len(trajectory), want)
	}
	if points > 1 {
		d := t.outline
		for corners := range slices.Chunk(slices.Clone(trajectory), points*width) {
			hull, err := convex.New(convex.Description{Kind: convex.Polytope, Vector: corners[:width:width], Matrix: corners[width:]})
			if err != nil {
				return nil, err
			}
			d.Sets = append(d.Sets, hull)
		}
		return seal(d)
	}
	values, columns := make([]float64, len(t.dims)*steps), make([][]float64, len(t.dims))
	for j, dim := range t.dims {
		column := values[j*steps:][:steps:steps]
		for step := range column {
			column[step] = trajectory[step*width+dim]
		}
		columns[j] = column
	}
	if t.first != nil {
		trace, err := t.first.WithColumns(columns)
		return (*Tube)(trace), err
	}
	d := t.outline
	d.Columns = columns
	t.first, err = tube.Seal(d)
	return (*Tube)(t.first), err
}
