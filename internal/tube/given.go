package tube

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
)

// Given predicts a run from an observation: the run's signals at its first
// Steps steps, laid out as [step][signal]. The prediction is
//
//	Base + Gains·(observation − Mean),
//
// but for the observed values themselves, which are taken as they are. The
// modes' sets hold what is left of a run once its prediction is subtracted.
type Given struct {
	Steps int

	// By observed value, over the training runs.
	Mean, Lower, Upper []float64

	Base  []float64 // by step, then dimension
	Gains []float64 // by step, then dimension, then observed value
}

// ErrNotObserved is the error for a use of a given tube that needs its sets.
var ErrNotObserved = errors.New("the tube places its sets by an observation of its first steps, and has none")

func (d *Data) checkGiven() error {
	g := d.Given
	if d.Observed < 0 || d.Observed > len(d.Times) || d.Observed > 0 && (g != nil || d.Scores != nil) {
		return fmt.Errorf("the tube cannot have been placed by %d observed steps", d.Observed)
	}
	switch {
	case g == nil:
		return nil
	case d.Modes == nil || d.Continuous:
		return errors.New("a given tube must have its sets in modes, and cannot be continuous")
	case g.Steps < 1 || g.Steps >= len(d.Times):
		return fmt.Errorf("the tube is given %d of its %d steps; it must be given one or more, and predict one or more", g.Steps, len(d.Times))
	}
	observed, predicted := int64(g.Steps)*int64(d.Signals()), int64(len(d.Times))*int64(d.Dim())
	for _, part := range []struct {
		name   string
		values []float64
		length int64
	}{
		{"mean", g.Mean, observed}, {"lower bounds", g.Lower, observed}, {"upper bounds", g.Upper, observed},
		{"base", g.Base, predicted}, {"gains", g.Gains, predicted * observed},
	} {
		if int64(len(part.values)) != part.length {
			return fmt.Errorf("the prediction has %d numbers for its %s, but needs %d", len(part.values), part.name, part.length)
		}
		if i := slices.IndexFunc(part.values, func(x float64) bool { return !finite(x) }); i >= 0 {
			return fmt.Errorf("%v in the prediction's %s is not a finite number", part.values[i], part.name)
		}
	}
	for i, lower := range g.Lower {
		if lower > g.Upper[i] {
			return fmt.Errorf("the range of observed value %d, from %v to %v, is empty", i, lower, g.Upper[i])
		}
	}
	return nil
}

// Predict sets run, by step and then by each of dim dimensions, to the
// prediction from an observation. deviation is scratch of the observation's length.
func (g *Given) Predict(run, observation, deviation []float64, dim int) {
	n := len(g.Mean)
	for i, mean := range g.Mean {
		deviation[i] = observation[i] - mean
	}
	for i, base := range g.Base {
		run[i] = base + convex.Dot(g.Gains[i*n:][:n], deviation)
	}
	signals := n / g.Steps
	for step := range g.Steps {
		copy(run[step*dim:], observation[step*signals:][:signals])
	}
}

// Outlier returns the observed value that lies farthest outside the training's
// range, if one lies outside by more than a quarter of that range.
func (g *Given) Outlier(observation []float64) (index int, ok bool) {
	worst := 0.25
	for i, x := range observation {
		lower, upper := g.Lower[i], g.Upper[i]
		width := max(upper-lower, 1e-6*math.Abs(upper)) // a constant may be logged with other digits
		if beyond := max(lower-x, x-upper) / width; beyond > worst {
			index, ok, worst = i, true, beyond
		}
	}
	return index, ok
}

// A Placement is a given tube with its sets moved to one observation after another.
type Placement struct {
	from   *Data
	placed Sealed
	moves  []func(shift []float64) (ok bool) // by mode, then by step: each moves one of placed's sets
	angles []int                             // the dimension of each of AngleStarts

	observation, deviation, prediction []float64
}

// NewPlacement prepares to place d, which is sealed and has Given.
func NewPlacement(d *Data) *Placement {
	n := len(d.Given.Mean)
	p := &Placement{from: d, observation: make([]float64, n), deviation: make([]float64, n), prediction: make([]float64, len(d.Given.Base))}
	for i := range d.AngleStarts {
		p.angles = append(p.angles, d.Signal(d.Preparation.Angles[i]))
	}
	placed := *d
	placed.Given, placed.Observed, placed.Scores, placed.ScoreModes = nil, d.Given.Steps, nil, nil
	placed.Modes = slices.Clone(d.Modes)
	for k := range placed.Modes {
		placed.Modes[k].Sets = make([]convex.Set, len(d.Times))
		for step, set := range d.Modes[k].Sets {
			moved, move := convex.Movable(set)
			placed.Modes[k].Sets[step], p.moves = moved, append(p.moves, move)
		}
	}
	if len(placed.Modes) == 1 {
		placed.Sets, placed.Modes = placed.Modes[0].Sets, nil
	}
	placed.split()
	p.placed.data = placed
	return p
}

// Place returns the tube for an observation, laid out as Given says. It is the
// same tube at each call, with its sets moved.
func (p *Placement) Place(observation []float64) (*Sealed, error) {
	d, dim, signals := p.from, p.from.Dim(), p.from.Signals()
	if len(observation) != len(p.observation) {
		return nil, fmt.Errorf("the observation has %d values, but the tube needs %d: %d signals at each of its first %d steps",
			len(observation), len(p.observation), signals, d.Given.Steps)
	}
	for i, x := range observation {
		if p.observation[i] = x; !finite(x) {
			return nil, fmt.Errorf("the observation of %s at time %v is %v, not a finite number", d.Name(i%signals), d.Times[i/signals], x)
		}
	}
	for i, j := range p.angles {
		Unwrap(p.observation[j:], signals, d.AngleStarts[i])
	}
	d.Given.Predict(p.prediction, p.observation, p.deviation, dim)
	for i, move := range p.moves {
		if step := i % len(d.Times); !move(p.prediction[step*dim:][:dim]) {
			return nil, fmt.Errorf("the observation is so large that the set at time %v overflows", d.Times[step])
		}
	}
	return &p.placed, nil
}

// Observation returns what Place last used, with its angles unwrapped.
func (p *Placement) Observation() []float64 { return p.observation }

// Unwrap adds whole turns to every stride-th value, so that the first is within
// π of start and each of the others within π of the one before.
func Unwrap(values []float64, stride int, start float64) {
	for i := 0; i < len(values); i += stride {
		if jump := values[i] - start; math.Abs(jump) > math.Pi {
			values[i] -= 2 * math.Pi * math.Round(jump/(2*math.Pi))
		}
		start = values[i]
	}
}

// AppendObservation appends the observation that the given tube d needs, from a
// trace. Steps are matched by time, and signals by name if both have names.
func (d *Data) AppendObservation(observation []float64, trace *Data) ([]float64, error) {
	var gaps []*Gaps
	if trace.Skipped != nil {
		trace, gaps = trace.WithGaps(func(name string) bool { return d.Signal(name) >= 0 })
	}
	signals, byName := d.Signals(), d.Names != nil && trace.Names != nil
	lacks := func(what string) error {
		names := make([]string, signals)
		for j := range names {
			names[j] = d.Name(j)
		}
		return fmt.Errorf("the observation has %s; the tube needs %q at each of its steps from time %v to %v", what, names, d.Times[0], d.Times[d.Given.Steps-1])
	}
	switch {
	case trace.Columns == nil:
		return nil, lacks("sets in place of plain values")
	case !byName && trace.Dim() != signals:
		return nil, lacks(fmt.Sprintf("%d signals", trace.Dim()))
	}
	for step, t := range d.Times[:d.Given.Steps] {
		row, ok := d.ObservedRow(trace, step)
		if !ok {
			return nil, lacks(fmt.Sprintf("no step at time %v", t))
		}
		for j := range signals {
			column := j
			if byName {
				if column = slices.Index(trace.Names, d.Names[j]); column < 0 {
					return nil, lacks(fmt.Sprintf("no signal %q", d.Names[j]))
				}
			}
			if gaps != nil && gaps[column] != nil && math.IsNaN(gaps[column].Lo[row]) {
				return nil, lacks(fmt.Sprintf("no value of %q at time %v", d.Name(j), t))
			}
			observation = append(observation, trace.Columns[column][row])
		}
	}
	return observation, nil
}

// ObservedRow returns the row of a trace at the time of one of d's steps.
func (d *Data) ObservedRow(trace *Data, step int) (row int, ok bool) {
	return trace.RowAt(d.Origin, InUnit(d.Times[step], d.TimeUnit, trace.TimeUnit), InUnit(d.Slack[max(step, 1)], d.TimeUnit, trace.TimeUnit))
}
