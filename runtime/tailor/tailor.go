// Package tailor fits the tube that serves some specs best.
//
// It keeps the signals that the specs read, and gives each expression that an
// atom compares with a number a dimension of its own. An atom is then a bound on
// one dimension, which a box holds exactly. Each mode is one way to satisfy the
// specs, such as being at the goal at step 50: the box of all training runs, cut
// down to the bounds that this way needs. If more than a few runs violate a spec,
// the ways to do that get modes too. Where the ways are too many, as for
// G (request -> F[0, 1] grant), whether the operand holds becomes a dimension.
//
// The specs and the training runs only choose the sets. The guarantee comes from
// [fit.Certify] on fresh runs, as for any tube, so it covers every spec, param and
// input. The tube is most decisive at the params that it was fitted for, and at
// looser ones.
package tailor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/internal/program"
)

// Options adjust [Build]. The zero Options fits for every spec.
type Options struct {
	// Options says how the specs will be evaluated: Params, Clip and At matter.
	runtime.Options

	// Specs names the specs to fit for. If it is empty, that is Spec, or else all.
	Specs []string

	// Build is as for [fit.Build]. If it has a Shape, Modes, Given or Fit, that
	// makes the sets, and the specs choose only the dimensions.
	Build fit.BuildOptions
}

// Choice says what the specs chose.
type Choice struct {
	Signals []string // those that the tube keeps
	Angles  []string // the signals that were unwrapped, since the specs read them only as angles
	Derived []string // the expressions that have a dimension of their own

	// Sets says that the specs chose the sets too. These are then boxes, which hold
	// Covered of the training runs.
	Sets    bool
	Covered int

	// Dropped names the specs that the sets were not chosen for after all, since
	// they need so many modes that the others' guarantee would have suffered.
	Dropped []string

	// Unused says why the specs could not choose the sets, such as that they read
	// an input. The sets are then those of fit.AutoModes. It is nil otherwise.
	Unused error
}

// Build is [fit.Build] for the specs of p: it splits the samples, fits a tube to
// one part, and certifies it on the other.
func Build(ctx context.Context, p *runtime.Program, samples reach.Samples, o Options) (fit.Built, Choice, error) {
	ctx = cmp.Or(ctx, context.Background())
	if p == nil {
		return fit.Built{}, Choice{}, errors.New("the program is nil")
	}
	var choice Choice
	build := o.Build
	build.Fit = func(ctx context.Context, training reach.Samples, sets fit.Options) (*reach.Tube, fit.Report, error) {
		j, err := newJob(ctx, p, training, o)
		if err != nil {
			return nil, fit.Report{}, err
		}
		if show, furthest := sets.Progress, 0.0; show != nil {
			j.progress = func(done float64) { // the search for modes may start over
				furthest = max(furthest, done)
				show(furthest)
			}
		}
		r, err := j.fit(ctx, sets)
		choice = r.choice
		j.progress(1)
		return r.tube, r.report, err
	}
	built, err := fit.Build(ctx, samples, build)
	if err != nil {
		return fit.Built{}, Choice{}, err
	}
	return built, choice, nil
}

// fit returns the tube, which has no guarantee yet.
func (j *job) fit(ctx context.Context, sets fit.Options) (r result, err error) {
	second := j.withConditions()
	if sets.Like, err = j.chooseDimensions(ctx, &r.choice); err != nil {
		return r, err
	}
	switch asked := j.options.Build; {
	case asked.Fit != nil:
		r.tube, r.report, err = asked.Fit(ctx, j.training, sets)
		return r, err
	case asked.Shape == nil && asked.Modes == 0 && asked.Given == nil:
		if r.choice.Unused = j.obstacle(); r.choice.Unused == nil {
			return j.fitBoxes(ctx, sets, r, second)
		}
		sets.Shape, sets.Modes = fit.AutoShape, fit.AutoModes
	}
	r.tube, r.report, err = fit.Tube(ctx, j.training, sets)
	return r, err
}

// A result is a tube, and the share of new runs that its modes are likely to lose.
type result struct {
	tube   *reach.Tube
	report fit.Report
	choice Choice
	loss   float64
}

// fitBoxes completes r with the modes that the specs call for. If those lose many
// runs, it tries the job with conditions too, unless that is nil. Modes come
// first, since a condition serves only the params that it was made with.
func (j *job) fitBoxes(ctx context.Context, sets fit.Options, r result, conditions *job) (_ result, err error) {
	j.keepsAll = conditions != nil
	if err := j.chooseSets(ctx, sets, &r); err != nil || r.loss <= fewLost || conditions == nil {
		return r, err
	}
	var other result
	if sets.Like, err = conditions.chooseDimensions(ctx, &other.choice); err != nil || conditions.obstacle() != nil {
		return r, err
	}
	if err := conditions.chooseSets(ctx, sets, &other); err != nil || other.loss > r.loss-fewLost/2 {
		return r, err
	}
	return other, nil
}

// withConditions returns the job for the specs with their conditions as flags, or
// nil if they have none. It must be called before j chooses its dimensions.
func (j *job) withConditions() *job {
	var clock tube.Data
	clock.SetTimes(j.times)
	params, dt := j.fixed()
	other := *j
	other.dims, other.specs = slices.Clone(j.dims), j.specs.WithConditions(params, code.Clock{Dt: dt, Steps: clock.StepsIn}, func(folded expr.Tape, flag expr.Ref) bool {
		_, ok := j.isolate(folded, flag)
		return ok
	})
	if other.specs == j.specs {
		return nil
	}
	return &other
}

// A job is the state of one call of Build.
type job struct {
	options  Options
	training reach.Samples
	layout   reach.Layout
	progress func(done float64)
	keepsAll bool // another job is tried next, so it gives up no spec, and stops once it is sure to lose many runs

	specs *code.Program // the chosen ones
	dims  []int         // by state variable: its dimension in the layout, and later in the tube; −1 if unread
	clock *reach.Tube   // a trace of zeros with the training's names and times
	times []float64     // of the steps, in the specs' unit

	*bounds
}

func newJob(ctx context.Context, p *runtime.Program, training reach.Samples, o Options) (*job, error) {
	j := &job{options: o, training: training, layout: training.Layout(), progress: func(float64) {}}
	j.options.Tight, j.options.Inputs, j.options.Observed = false, nil, nil
	if len(o.Specs) == 0 {
		if o.Specs = p.Specs(); o.Spec != "" || len(o.Specs) == 0 {
			o.Specs = []string{o.Spec} // with none, its evaluator has the error
		}
	}
	all := program.Open((*program.Sealed)(p))
	if j.layout.Names == nil {
		j.nameSignals(&all.Program)
	}
	var err error
	if j.clock, err = zeros(tube.Data{Names: j.layout.Names}, j.layout); err != nil {
		return nil, fmt.Errorf("the training runs: %w", err)
	}
	// One evaluation finds what the specs and the data do not agree on.
	for _, j.options.Spec = range o.Specs {
		e, err := p.NewEvaluator(j.options.Options)
		if err != nil {
			return nil, err
		}
		for _, name := range p.Inputs() {
			input, _ := e.Input(name)
			input.Set(0)
		}
		if _, err := e.Eval(ctx, j.clock); err != nil {
			return nil, err
		}
	}
	j.specs = all.Extract(slices.DeleteFunc(slices.Clone(all.Specs), func(s code.Spec) bool { return !slices.Contains(o.Specs, s.Name) })...)

	read, _ := p.Signals(o.Specs...)
	for _, v := range j.specs.States {
		dim := -1
		if slices.Contains(read, v.Name) {
			dim = slices.Index(j.layout.Names, v.Name)
		}
		j.dims = append(j.dims, dim)
	}
	if j.times = j.layout.Times; all.Seconds || o.Seconds {
		j.times = slices.Clone(j.times)
		for i, t := range j.times {
			j.times[i] = tube.InUnit(t, j.layout.TimeUnit, "s")
		}
	}
	return j, nil
}

// nameSignals calls unnamed signals what the specs do: by a state line, or x0, x1, ….
func (j *job) nameSignals(p *code.Program) {
	for dim := range j.layout.Dim {
		name := fmt.Sprintf("x%d", dim)
		if p.Declared == j.layout.Dim {
			name = p.States[dim].Name
		}
		j.layout.Names = append(j.layout.Names, name)
	}
	j.training = named{j.training, j.layout}
}

// named is samples that have been given names.
type named struct {
	reach.Samples
	layout reach.Layout
}

func (n named) Layout() reach.Layout { return n.layout }

// zeros returns d as a trace of zeros, on the clock of a layout.
func zeros(d tube.Data, layout reach.Layout) (*reach.Tube, error) {
	d.Times, d.TimeUnit, d.Preparation.Cut = layout.Times, layout.TimeUnit, layout.Preparation.Cut
	d.Columns = slices.Repeat([][]float64{make([]float64, len(d.Times))}, len(d.Names))
	sealed, err := tube.Seal(d)
	return (*reach.Tube)(sealed), err
}
