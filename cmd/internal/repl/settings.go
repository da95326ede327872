package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
)

const anyName = "`[^`]*`|[^\\s,=\\[]+"

var (
	namePattern   = regexp.MustCompile(anyName)
	targetPattern = regexp.MustCompile(`(?:^|[\s,]+)(` + anyName + `)\s*=`)
)

// exactly writes x so that a spec reads it back as the same number.
func exactly(x float64) string { return strings.Trim(string(report.Float(x).Append(nil)), `"`) }

func (s *session) set(ctx context.Context, arg argument) error {
	targets := targetPattern.FindAllStringSubmatchIndex(arg.text, -1)
	if targets == nil || targets[0][0] != 0 {
		return fmt.Errorf("expected NAME=VALUE, not %q", arg.text)
	}
	trial, params := *s, s.sheet.program.Params() // a value may use those set before it
	trial.sheet.values = map[string]value{}
	maps.Copy(trial.sheet.values, s.sheet.values)
	var lines []string
	for i, target := range targets {
		name, end := strings.Trim(arg.text[target[2]:target[3]], "`"), len(arg.text)
		if i+1 < len(targets) {
			end = targets[i+1][0]
		}
		if _, ok := params[name]; !ok {
			hint := suggest(name, slices.Sorted(maps.Keys(params)))
			return fmt.Errorf("there is no param %q%s", name, cmp.Or(hint, "; define one with param "+spell(name)+" = VALUE"))
		}
		word := strings.TrimSpace(arg.text[target[1]:end])
		x, err := trial.number(ctx, word)
		if err != nil {
			return fmt.Errorf("cannot set %s: %w", spell(name), err)
		}
		trial.sheet.values[name] = value{x, statesSeconds(word)}
		lines = append(lines, fmt.Sprintf("%s = %s (was %s)", spell(name), exactly(x), exactly(params[name])))
	}
	next, err := trial.sheet.compiled()
	if err != nil {
		return err
	}
	s.sheet = next
	s.say("%s", strings.Join(lines, ", "))
	return nil
}

func (s *session) setAt(ctx context.Context, arg argument) error {
	switch arg.text {
	case "":
	case "start":
		s.options.At, s.options.Seconds = nil, false
	default:
		at, err := s.number(ctx, arg.text)
		if err != nil {
			return err
		}
		trial := *s
		trial.options.At, trial.options.Seconds = &at, statesSeconds(arg.text)
		if err := trial.checkTime(ctx); err != nil {
			return err
		}
		s.options = trial.options
	}
	s.say("evaluating at %s", s.when())
	return nil
}

// trivial returns an evaluator of the spec true, on which settings can be tried.
func (s *session) trivial() (*runtime.Evaluator, error) {
	list, _ := parse(typed("true"))
	q, err := s.compile(list[0])
	if err != nil {
		return nil, err
	}
	return q.formula.NewEvaluator(s.evaluation())
}

// checkTime returns an error if there is data and it cannot be evaluated at the time that is set.
func (s *session) checkTime(ctx context.Context) error {
	if math.IsInf(*s.options.At, 0) {
		return errors.New("the time must be finite")
	}
	e, err := s.trivial()
	if t := s.data().Tube; err == nil && t != nil && (t.Given() == 0 || s.observed.Tube != nil) {
		_, err = e.Eval(ctx, t)
	}
	return err
}

// checkSettings drops what does not go with data that has just been chosen.
func (s *session) checkSettings(ctx context.Context) {
	if !s.onRuns && s.observed.Tube != nil && s.tube.Given() == 0 {
		s.warn("this tube takes no observation, so %s is dropped", s.observed.path)
		s.observed = dataFile{}
	}
	if s.options.At != nil && s.checkTime(ctx) != nil && ctx.Err() == nil {
		s.warn("this tube has no step at %s, so formulas are now evaluated at its first", s.when())
		s.options.At, s.options.Seconds = nil, false
	}
}

func (s *session) when() string {
	if s.options.At == nil {
		return "the first step"
	}
	return "t = " + report.Time(*s.options.At)
}

func (s *session) setEnd(_ context.Context, arg argument) error {
	switch arg.text {
	case "":
	case "open", "clip":
		s.options.Clip = arg.text == "clip"
	default:
		return fmt.Errorf("the end must be open or clip, not %q", arg.text)
	}
	if s.options.Clip {
		s.say("end clip: what lies past the end of the tube is ignored")
	} else {
		s.say("end open: what lies past the end of the tube is unknown")
	}
	return nil
}

func (s *session) setTight(_ context.Context, arg argument) error {
	switch arg.text {
	case "", "on":
		s.options.Tight = true
		s.say("tight on: atoms of the same step are bounded jointly")
	case "off":
		s.options.Tight = false
		s.say("tight off: each atom is bounded alone")
	default:
		return fmt.Errorf("tight must be on or off, not %q", arg.text)
	}
	return nil
}

func (s *session) setTolerance(_ context.Context, arg argument) error {
	if arg.text != "" {
		x, err := strconv.ParseFloat(arg.text, 64)
		if err != nil || !(x > 0) || math.IsInf(x, 0) {
			return fmt.Errorf("the tolerance must be a number above 0, such as 1e-4, not %q", arg.text)
		}
		s.options.Tolerance = x
	}
	s.say("tolerance %v", cmp.Or(s.options.Tolerance, defaultTolerance))
	return nil
}

func (s *session) setBudget(_ context.Context, arg argument) error {
	if arg.text != "" {
		x, err := strconv.ParseFloat(arg.text, 64)
		if err != nil || x < 1 || x > math.MaxInt32 || x != math.Trunc(x) {
			return fmt.Errorf("the budget must be a whole number from 1 to %d, not %q", math.MaxInt32, arg.text)
		}
		s.options.Budget = int(x)
	}
	s.say("budget %d", cmp.Or(s.options.Budget, defaultBudget))
	return nil
}

func (s *session) setShift(_ context.Context, arg argument) error {
	switch arg.text {
	case "":
	case "none":
		s.options.Shift = runtime.Shift{}
	default:
		shift, err := report.ParseShift(arg.text)
		if err != nil {
			return err
		}
		s.options.Shift = shift
	}
	s.say("%s", cmp.Or(report.ShiftNote(s.options.Shift), "no shift: new trajectories are drawn as the sampled ones were"))
	return nil
}

func (s *session) setProbability(_ context.Context, arg argument) error {
	switch p, err := strconv.ParseFloat(arg.text, 64); {
	case arg.text == "":
	case arg.text == "none":
		s.probability = 0
	case err != nil || !(p > 0 && p <= 1):
		return fmt.Errorf("the probability must be above 0 and at most 1, such as 0.99, or none, not %q", arg.text)
	default:
		s.probability = p
	}
	if s.probability == 0 {
		s.say("no probability is asked for")
	} else {
		s.say("asking for a probability of at least %v", s.probability)
	}
	return nil
}

func (s *session) setBeta(_ context.Context, arg argument) error {
	if arg.text != "" {
		beta, err := strconv.ParseFloat(arg.text, 64)
		if err != nil || !(beta > 0 && beta < 1) {
			return fmt.Errorf("β must be above 0 and below 1, such as 0.05, not %q", arg.text)
		}
		s.beta = beta
	}
	s.say("probabilities from runs hold with confidence 1 − %v", cmp.Or(s.beta, fit.DefaultBeta))
	return nil
}

// What zero means in runtime.Options.
const (
	defaultTolerance = 1e-6
	defaultBudget    = 10_000
)

// flags returns the flags of check for the settings that are not its defaults.
func (s *session) flags() (flags []string) {
	if s.options.At != nil {
		flags = append(flags, "--at", value{*s.options.At, s.options.Seconds}.String())
	}
	if s.options.Clip {
		flags = append(flags, "--end", "clip")
	}
	if s.options.Tight {
		flags = append(flags, "--tight")
	}
	if s.options.Tolerance != 0 {
		flags = append(flags, "--tolerance", exactly(s.options.Tolerance))
	}
	if s.options.Budget != 0 {
		flags = append(flags, "--budget", strconv.Itoa(s.options.Budget))
	}
	if shift := s.options.Shift; shift.TV > 0 {
		flags = append(flags, "--shift", "tv="+exactly(shift.TV))
	} else if shift.KL > 0 {
		flags = append(flags, "--shift", "kl="+exactly(shift.KL))
	}
	if s.probability != 0 {
		flags = append(flags, "--probability", exactly(s.probability))
	}
	if s.beta != 0 && s.onRuns {
		flags = append(flags, "--beta", exactly(s.beta))
	}
	return flags
}

func (s *session) vars(context.Context, argument) error {
	d, err := s.sheet.document()
	if err != nil {
		return err
	}
	if s.data().Tube == nil {
		s.say("no tube")
	}
	s.describeData()
	if flags := s.flags(); flags != nil {
		s.say("settings %s", strings.ReplaceAll(strings.Join(flags, " "), "--", ":"))
	}
	s.gap = len(d.Statements) > 0
	for line := range strings.Lines(ast.Format(&ast.File{Statements: d.Statements})) {
		s.say("%s", strings.TrimSuffix(line, "\n"))
	}
	return nil
}
