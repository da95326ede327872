package runs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	goruntime "runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/pacstl/pacstl/internal/option"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/internal/program"
	"github.com/pacstl/pacstl/runtime/internal/tightest"
)

// Solve searches from lo to hi for the tightest value of a param at which one
// spec holds with at least Options.Probability, and returns the report at that
// value. It holds the signals that the spec reads in memory.
//
// Choosing the value from the runs costs no confidence. The values are tested in
// a fixed order, from loose to tight, up to the first that fails. So a wrong
// answer has passed the test at the first value that falls short in truth, which
// happens with probability at most β. As [runtime.Evaluator.Solve] does, it checks
// the order on a grid, and wraps [runtime.ErrNotMonotone] or [runtime.ErrNoValue].
func Solve(ctx context.Context, p *runtime.Program, runs reach.Runs, param string, lo, hi float64, o Options) (runtime.Solution, *Report, error) {
	ctx = cmp.Or(ctx, context.Background())
	s, err := newSolver(ctx, p, runs, param, o)
	if err != nil {
		return runtime.Solution{}, nil, err
	}
	start, set := o.Params[param]
	if !set {
		start = p.Params()[param]
	}
	spec := program.Open((*program.Sealed)(p)).Spec(s.options.Specs[0])
	found, err := tightest.Search(ctx, spec, param, start, lo, hi, func(value float64) (bool, float64, error) { return s.holds(ctx, value) })
	if errors.Is(err, runtime.ErrNoValue) {
		err = fmt.Errorf("%w, and at each more than %d of the %d runs were not true", err, s.allowed, len(s.runs))
	}
	if err != nil {
		return runtime.Solution{}, nil, err
	}
	r, err := s.check(ctx, found.Value)
	if err == nil && r.Outcome != runtime.True {
		err = fmt.Errorf("%w in %s: some runs are true on both sides of %v, but not there; give a range in which each changes once", runtime.ErrNotMonotone, param, found.Value)
	}
	if err != nil {
		return runtime.Solution{}, nil, err
	}
	if found.Vacuous = r.Worst[0].Vacuous; found.AtLimit {
		r.Warnings = append(r.Warnings, runtime.Warning{Topic: "limit", Err: fmt.Errorf("%s is likely enough at every value tried, so this is only the end of the range", r.Spec)})
	}
	return runtime.Solution(found), r, nil
}

// A solver is the state of one call of Solve.
type solver struct {
	program *runtime.Program
	options Options
	param   string
	workers []*runtime.Evaluator

	runs    reach.RunList
	allowed int // how many may fail

	// By run: the least and the greatest value at which it was true. It is taken
	// to be true between them, so bisection judges ever fewer runs.
	passed [][2]float64
}

func newSolver(ctx context.Context, p *runtime.Program, runs reach.Runs, param string, o Options) (*solver, error) {
	o, err := o.complete(p)
	switch {
	case err != nil:
		return nil, err
	case runs == nil:
		return nil, errNoRuns
	case len(o.Specs) > 1:
		return nil, option.Errorf("solving takes one spec: choose among %s with %v", strings.Join(o.Specs, ", "), option.Named("Spec"))
	case o.Probability == 0:
		return nil, option.Errorf("say how likely the spec must be, as with %v", option.Set("Probability", "0.99"))
	}
	s := &solver{program: p, options: o, param: param}
	for range goruntime.GOMAXPROCS(0) {
		e, err := o.evaluator(p, o.Specs[0])
		if err == nil {
			_, err = e.Param(param)
		}
		if err != nil {
			return nil, err
		}
		s.workers = append(s.workers, e)
	}
	if err := s.load(ctx, runs); err != nil {
		return nil, err
	}
	b, n := newBounds(o, false), len(s.runs)
	if s.allowed = b.mostMisses(n, o.Probability, o.Beta/2); s.allowed >= 0 {
		return s, nil
	}
	if needed := b.needed(n, 0, n, o.Probability); !math.IsInf(needed, 1) {
		return nil, fmt.Errorf("a probability of %v at β = %v takes about %.0f runs, and there are %d", o.Probability, o.Beta, needed, n)
	}
	return nil, fmt.Errorf("not even a billion runs would show a probability of %v, with this β and shift", o.Probability)
}

// load reads the runs, and refuses copies.
func (s *solver) load(ctx context.Context, runs reach.Runs) error {
	seen, repeats, longest := copies{}, 0, math.Inf(-1)
	err := runs.Each(ctx, s.options.signals(s.program), func(run reach.Run) error {
		if run.Label = labelOf(run, len(s.runs)); run.Trace.Len() == 0 {
			return inRun(run.Label, errors.New("it has no steps"))
		}
		if cutShort(run, &longest) {
			return inRun(run.Label, errors.New("the stream may have ended before it did; solve on a file of whole runs"))
		}
		if seen.add(fingerprint(run.Trace, true)) {
			repeats++
		}
		s.runs, s.passed = append(s.runs, run), append(s.passed, [2]float64{math.Inf(1), math.Inf(-1)})
		return nil
	})
	if err == nil {
		repeats, err = confirmCopies(ctx, runs, repeats)
	}
	switch {
	case err != nil:
		return err
	case len(s.runs) == 0:
		return errNoRuns
	case repeats > 0:
		return repeated(repeats, len(s.runs))
	}
	return nil
}

// holds reports whether few enough runs fail at a value, and if so their least robustness.
func (s *solver) holds(ctx context.Context, value float64) (bool, float64, error) {
	var failed atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	margins := make([]float64, len(s.workers))
	for w, e := range s.workers {
		workers.Go(func() error {
			param, _ := e.Param(s.param)
			param.Set(value)
			margin, n := math.Inf(1), len(s.runs)/len(s.workers)+1
			for i := w * n; i < min((w+1)*n, len(s.runs)) && failed.Load() <= int64(s.allowed); i++ {
				passed := &s.passed[i]
				if passed[0] < value && value < passed[1] {
					continue
				}
				r, err := e.Eval(ctx, s.runs[i].Trace)
				if err != nil {
					return inRun(s.runs[i].Label, err)
				}
				if margin = min(margin, r.Lower); r.Verdict == runtime.True {
					passed[0], passed[1] = min(passed[0], value), max(passed[1], value)
				} else {
					failed.Add(1)
				}
			}
			margins[w] = margin
			return ctx.Err()
		})
	}
	err := workers.Wait()
	return failed.Load() <= int64(s.allowed), slices.Min(margins), err
}

// check returns the report at a value, from every run.
func (s *solver) check(ctx context.Context, value float64) (*Report, error) {
	o := s.options
	o.Params = map[string]float64{}
	maps.Copy(o.Params, s.options.Params)
	o.Params[s.param] = value
	c, err := newCounter(s.program, o, false)
	if err == nil {
		err = c.read(ctx, s.runs)
	}
	if err != nil {
		return nil, err
	}
	r := c.finish(0, 0) // load has ruled out copies
	e, err := o.evaluator(s.program, r.Spec)
	if err != nil {
		return nil, err
	}
	return r, c.findCauses(ctx, e, r)
}
