package runs

import (
	"cmp"
	"context"
	"math"

	"github.com/pacstl/pacstl/internal/binomial"
	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

// Span is the range of a spec's robustness over training runs.
type Span struct {
	Spec string
	runtime.Point
	Training int // how many runs it spans

	// Guarantee is that a new run's robustness lies in the range, under Shift.
	Guarantee reach.Guarantee
	Shift     runtime.Shift

	// Probability follows from that, for a new run to satisfy the spec.
	Probability runtime.Probability

	Preparation reach.Preparation // of the runs, which the guarantee is about

	Warnings []runtime.Warning
	Advice   []error // as in Report
}

// DirectOptions adjust [Direct]. Probability and Explain do not apply.
type DirectOptions struct {
	Options

	// Holdout, Split and Seed are as in [fit.BuildOptions].
	Holdout reach.Samples
	Split   float64
	Seed    uint64
}

// Direct is the paper's method without sets, [fit.Direct], for the specs of a
// program. It bounds the robustness from both sides, but half the runs do not
// count, and one that fails leaves the verdict undefined. [Check] says more of
// how likely a spec is.
func Direct(ctx context.Context, p *runtime.Program, samples reach.Samples, options DirectOptions) ([]*Span, error) {
	ctx = cmp.Or(ctx, context.Background())
	o, err := options.complete(p)
	if err != nil {
		return nil, err
	}
	if samples == nil {
		return nil, errNoRuns
	}
	b, err := newBatch(p, o)
	if err != nil {
		return nil, err
	}
	if options.Holdout == nil {
		options.Split = cmp.Or(options.Split, 0.5)
	}
	spans := make([]*Span, len(o.Specs))
	for i, e := range b.evaluators {
		s, judged := spanner{Span: Span{Spec: o.Specs[i], Shift: o.Shift}, evaluator: e}, 0
		s.warnings.aboutCenter(s.Spec, e)
		if o.readsFirstStepOnly(e, len(samples.Layout().Times)) {
			s.warn("first step", errFirstStepOnly)
		}
		progress := func(done float64) {
			if judged++; o.Progress != nil {
				o.Progress(judged, (float64(i)+done)/float64(len(spans)))
			}
		}
		found, err := fit.Direct(ctx, samples, options.Holdout, s.robustness, fit.DirectOptions{Beta: o.Beta, Split: options.Split, Seed: options.Seed, Progress: progress})
		if err != nil {
			return nil, err
		}
		if s.Training = samples.Layout().Count; options.Holdout == nil {
			s.Training -= found.Guarantee.Samples
		}
		s.Preparation = samples.Layout().Preparation
		spans[i] = s.finish(found)
	}
	return spans, nil
}

// A spanner makes a Span.
type spanner struct {
	Span
	evaluator *runtime.Evaluator
	warnings  warnings
}

func (s *spanner) warn(topic string, err error) {
	s.warnings.add(runtime.Warning{Spec: s.Spec, Topic: topic, Err: err}, "")
}

// belowZero stands for a robustness of 0 that fails a strict comparison. Kept
// apart from a 0 that passes, such a trajectory counts as a miss, as it must.
const belowZero = -math.SmallestNonzeroFloat64

// robustness is a fit.Robustness that also notes what deserves a warning.
func (s *spanner) robustness(ctx context.Context, trajectory *reach.Tube) (lower, upper float64, err error) {
	r, err := s.evaluator.Eval(ctx, trajectory)
	if err != nil {
		return 0, 0, err
	}
	if s.Time = r.Time; r.Short && r.Verdict == runtime.Undefined {
		s.warn("short", errShort)
		s.Advice = []error{errShort}
	}
	for _, w := range s.evaluator.Warnings(trajectory, r) {
		s.warnings.add(w, "some trajectories")
	}
	if r.Lower == 0 && r.Verdict != runtime.True {
		r.Lower = belowZero
	}
	if r.Upper == 0 && r.Verdict == runtime.False {
		r.Upper = belowZero
	}
	return r.Lower, r.Upper, nil
}

var errShort = option.Errorf("the spec looks past the end of the trajectories; %v ignores that part", option.Named("Clip"))

func (s *spanner) finish(found fit.DirectResult) *Span {
	s.Lower, s.Upper, s.Guarantee = found.Lower, found.Upper, found.Guarantee
	s.Guarantee.Epsilon = binomial.Shift(s.Guarantee.Epsilon, s.Shift.TV, s.Shift.KL)
	s.Probability = runtime.Probability{Upper: 1, Beta: s.Guarantee.Beta}
	switch fresh := s.Guarantee.Repeats == 0; {
	case s.Lower >= 0:
		if s.Verdict = runtime.True; fresh {
			s.Probability.Lower = binomial.Complement(s.Guarantee.Epsilon)
		}
	case s.Upper < 0:
		if s.Verdict = runtime.False; fresh {
			s.Probability.Upper = s.Guarantee.Epsilon
		}
	case s.Advice == nil:
		s.Advice = []error{option.Errorf("check with %v counts the runs, and tells how likely the spec is although some fail", option.Named("Samples"))}
	}
	for _, bound := range []*float64{&s.Lower, &s.Upper} {
		if *bound == belowZero {
			*bound = 0
		}
	}
	for _, w := range found.Warnings {
		s.warn(w.Message, w.Err())
	}
	s.Warnings = s.warnings
	return &s.Span
}
