package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

// A runsFile is runs, which are read anew for each formula. Its Tube is the first
// of them, which tells their variables.
type runsFile struct {
	dataFile
	runs reach.Runs
}

// data returns what formulas are judged on: the tube, or the first of the runs.
func (s *session) data() dataFile {
	if s.onRuns {
		return s.samples.dataFile
	}
	return s.tube
}

// openRuns returns f's runs opened afresh, if it has a path.
func (s *session) openRuns(ctx context.Context, f dataFile) (runsFile, error) {
	if f.path == "" {
		return runsFile{}, nil
	}
	o, tell, err := s.dataOptions(&f)
	if err != nil {
		return runsFile{}, err
	}
	opened, err := await(ctx, func() (opened runsFile, err error) {
		if opened.runs, err = files.OpenRuns(f.path, o); err != nil {
			return opened, err
		}
		if opened.runs.Live() {
			return opened, fmt.Errorf("%s can be read only once, and a session reads the runs for each formula: save them in a file", f.path)
		}
		first, err := plot.FirstRuns(ctx, opened.runs, 1)
		if opened.dataFile = f; err == nil {
			opened.Tube = first[0]
		}
		return opened, err
	})
	if err == nil {
		tell()
	}
	return opened, err
}

func (s *session) useSamples(ctx context.Context, arg argument) error {
	switch {
	case arg.text == "none":
		s.samples, s.onRuns = runsFile{}, false
		return nil
	case arg.text != "":
		f, err := s.openRuns(ctx, s.dataFileOf(arg))
		if err != nil {
			return err
		}
		s.samples = f
	case s.samples.Tube == nil:
		return errors.New(":samples needs an argument: :samples FILE")
	}
	s.onRuns = true
	s.describeRuns()
	s.checkSettings(ctx)
	return nil
}

func (s *session) describeRuns() {
	if f := s.samples; f.Tube != nil {
		s.say("samples %s: the first run has %s", f.path, stepsOf(f.Tube))
		s.say("  variables: %s", list(f.variables()))
	}
}

// counting returns the session's settings for judging runs.
func (s *session) counting() (o runs.Options, done func()) {
	o, done = runs.Options{Options: s.evaluation(), Beta: s.beta, Probability: s.probability}, func() {}
	if s.config.Progress != nil {
		o.Progress, done = s.config.Progress()
	}
	return o, done
}

// count judges a formula on every run.
func (s *session) count(ctx context.Context, q *query, explain bool) (*runs.Report, error) {
	o, done := s.counting()
	o.Explain = explain
	reports, err := runs.Check(ctx, q.formula, s.samples.runs, o)
	if done(); err != nil {
		return nil, err
	}
	reports[0].Spec = q.name
	return reports[0], nil
}

func (s *session) showRuns(ctx context.Context, q *query, request runtime.Request, several bool) error {
	if request.Series {
		return errors.New("a formula's series needs a tube or a single trace: read one with :tube FILE")
	}
	r, err := s.count(ctx, q, request.Explain)
	if err != nil {
		return err
	}
	return s.publish(ctx, q, report.Runs{Report: r}.Text, r.Warnings, several)
}

// mostTimes keeps runs that each have a clock of their own from filling the memory.
const mostTimes = 1 << 20

// rangeOverRuns returns a number's range, at each time, over the runs that have a step then.
func (s *session) rangeOverRuns(ctx context.Context, c component, e *runtime.Evaluator, r span) (span, error) {
	hulls, number := map[float64][2]float64{}, 0
	err := s.samples.runs.Each(ctx, slices.Concat(c.program.Signals()), func(run reach.Run) error {
		own, err := r.on(ctx, e, run.Trace)
		if err != nil {
			return fmt.Errorf("run %s: %w", cmp.Or(run.Label, fmt.Sprint(number)), err)
		}
		if number++; r.warnings == nil {
			r.warnings = own.warnings
		}
		for i, t := range own.times {
			hull, seen := hulls[t]
			if !seen {
				hull = [2]float64{own.lower[i], own.upper[i]}
			}
			hulls[t] = [2]float64{min(hull[0], own.lower[i]), max(hull[1], own.upper[i])}
		}
		if len(hulls) > mostTimes {
			return fmt.Errorf("the runs have steps at over %d different times: read them again, as with :samples %s --resample STEP", mostTimes, s.samples.path)
		}
		return nil
	})
	r.times = slices.Sorted(maps.Keys(hulls))
	for _, t := range r.times {
		r.lower, r.upper = append(r.lower, hulls[t][0]), append(r.upper, hulls[t][1])
	}
	return r, err
}
