package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// specFlags are the flags that choose specs and say how to evaluate them.
type specFlags struct {
	formulas, names, settings []string
	inputs, observed, at, end string
	options                   runtime.Options
}

// registerChoice adds the flags that choose specs and set their params.
func (f *specFlags) registerChoice(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.formulas, "expr", "e", nil, "a `FORMULA`, in place of a spec file")
	flags.StringArrayVar(&f.names, "spec", nil, "only the spec called `NAME` (default: all)")
	flags.StringArrayVar(&f.settings, "set", nil, "give a param a value, as `K=V`; may be repeated")
	flags.BoolVar(&f.options.Tight, "tight", false, "bound and/or combinations of same-step atoms jointly")
}

// register adds those of registerChoice, and the flags of an evaluation.
func (f *specFlags) register(cmd *cobra.Command) {
	f.registerChoice(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.inputs, "inputs", "", "`FILE` with the inputs' values, matched by time")
	flags.StringVar(&f.at, "at", "", "evaluate at time `T` (default: the first step)")
	flags.StringVar(&f.end, "end", "open", "`MODE` for what lies past the end: open (unknown) or clip (ignored)")
	flags.Float64Var(&f.options.Tolerance, "tolerance", 0, "relative `GAP` at which the search on a general atom stops (default 1e-6)")
	flags.IntVar(&f.options.Budget, "budget", 0, "most `BOXES` that the search examines for one bound (default 10000)")
	cmd.RegisterFlagCompletionFunc("end", cobra.FixedCompletions([]string{"open", "clip"}, cobra.ShellCompDirectiveNoFileComp))
}

// registerTube adds the flags that say more about a tube's use.
func (f *specFlags) registerTube(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.observed, "observed", "", "`TRACE` with the first steps, for a tube fitted with --given")
	cmd.Flags().Var((*shiftFlag)(&f.options.Shift), "shift", "allow for a distribution within `tv=D|kl=D` of the sampled one")
}

// text returns the -e formulas as statements, so that none continues another.
func (f *specFlags) text() string { return strings.Join(f.formulas, ";\n") }

// A chosen is the specs that the flags choose, ready to evaluate.
type chosen struct {
	program *runtime.Program
	names   []string
	options runtime.Options
	tube    *reach.Tube // if it has been read already
}

// load compiles the spec file in args, or the -e formulas, and reads the flags.
func (f *specFlags) load(cmd *cobra.Command, args []string, data *dataFlags) (c *chosen, err error) {
	c = &chosen{names: f.names, options: f.options}
	switch {
	case len(args) == 1 && f.formulas == nil:
		if c.program, err = compile.File(args[0]); errors.Is(err, fs.ErrNotExist) && strings.ContainsAny(args[0], "<>=") {
			err = fmt.Errorf("there is no file %q; a formula goes after -e", args[0])
		}
	case len(args) > 0 && files.IsData(args[len(args)-1]) && cmd.Flags().Lookup("tube") != nil:
		if err = fmt.Errorf("%s looks like data, which goes after --tube", args[len(args)-1]); cmd.Flags().Lookup("samples") != nil {
			err = fmt.Errorf("%w, or after --samples if it holds many runs", err)
		}
	case len(args) == 0 && f.formulas != nil:
		c.program, err = compile.Source("-e", f.text())
	case len(args) == 0:
		err = errors.New("name a spec file, or give a formula with -e")
	case len(args) == 1:
		err = fmt.Errorf("give either a spec file (%s) or -e, not both; put a formula with spaces in quotes", args[0])
	default:
		err = fmt.Errorf("expected one spec file, but got %s", strings.Join(args, ", "))
	}
	if err != nil {
		return nil, err
	}
	if c.names == nil {
		c.names = c.program.Specs()
	}
	if f.end != "" && f.end != "open" && f.end != "clip" {
		return nil, fmt.Errorf("--end must be open or clip, not %q", f.end)
	}
	c.options.Clip, c.options.Dt, c.options.Params = f.end == "clip", data.dt, map[string]float64{}
	for _, setting := range f.settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return nil, fmt.Errorf("--set needs NAME=VALUE, not %q", setting)
		}
		if c.options.Params[strings.TrimSpace(name)], err = c.number(value); err != nil {
			return nil, fmt.Errorf("--set %s: %w", name, err)
		}
	}
	if cmd.Flags().Changed("at") {
		at, err := c.number(f.at)
		if err != nil {
			return nil, fmt.Errorf("--at: %w", err)
		}
		if math.IsInf(at, 0) {
			return nil, errors.New("--at: the time must be finite")
		}
		c.options.At = &at
	}
	for _, name := range []string{"tube", "samples"} {
		if cmd.Flags().Changed(name) && cmd.Name() != "monitor" { // whose ticks bring other tubes
			c.options.DataName = cmd.Flag(name).Value.String()
		}
	}
	if f.inputs != "" {
		o := data.options(cmd)
		_, o.Signals = c.program.Signals(c.names...)
		if c.options.Inputs, err = files.ReadInputs(f.inputs, o); err != nil {
			return nil, err
		}
	}
	if f.observed != "" {
		return c, c.readObserved(cmd, f.observed, data)
	}
	return c, nil
}

// readObserved reads an observation, prepared as the tube's runs were.
func (c *chosen) readObserved(cmd *cobra.Command, path string, data *dataFlags) (err error) {
	tubePath := cmd.Flag("tube").Value.String()
	if tubePath == "" {
		return errors.New("--observed goes with --tube, and a tube that was fitted with --given")
	}
	// The flags that describe a log are the observation's, since a given tube is none.
	o := data.options(cmd)
	if c.tube, err = files.ReadTube(tubePath, files.Options{Warn: o.Warn}); err != nil {
		return err
	}
	c.options.Observed, err = readObservation(path, c.tube, o)
	return err
}

func readObservation(path string, tube *reach.Tube, o files.Options) (*reach.Tube, error) {
	return files.ReadTube(path, o.Like(tube))
}

// number reads a constant as a spec would: 0.5, 500ms, 30deg or pi/2. A unit of
// time in it makes the specs' times seconds.
func (c *chosen) number(word string) (float64, error) {
	x, inSeconds, err := compile.Number(word)
	c.options.Seconds = c.options.Seconds || inSeconds
	return x, err
}

// specs returns the names of the chosen specs. With none it returns one empty
// name, so that using it gives the runtime's error.
func (c *chosen) specs() []string {
	if len(c.names) == 0 {
		return []string{""}
	}
	return c.names
}

// evaluator returns an evaluator for the spec called name.
func (c *chosen) evaluator(name string) (*runtime.Evaluator, error) {
	o := c.options
	o.Spec = name
	return c.program.NewEvaluator(o)
}

// evaluators returns an evaluator for each of specs().
func (c *chosen) evaluators() ([]*runtime.Evaluator, error) {
	var list []*runtime.Evaluator
	for _, name := range c.specs() {
		e, err := c.evaluator(name)
		if err != nil {
			return nil, err
		}
		list = append(list, e)
	}
	return list, nil
}

// readTube reads the data for the specs.
func (c *chosen) readTube(cmd *cobra.Command, path string, data *dataFlags) (*reach.Tube, error) {
	if c.tube != nil {
		return c.tube, nil
	}
	o := data.options(cmd)
	states, inputs := c.program.Signals(c.names...)
	o.Signals = append(states, inputs...)
	return files.ReadTube(path, o)
}

// reading returns the options that read runs for the specs.
func (c *chosen) reading(cmd *cobra.Command, data *dataFlags) files.Options {
	o := data.options(cmd)
	o.Signals, _ = c.program.Signals(c.names...)
	return o
}

// warnAll prints the warnings that are not yet in warned, and adds them to it.
func warnAll(cmd *cobra.Command, warned map[string]bool, warnings []runtime.Warning) {
	for _, w := range warnings {
		if key := w.Spec + "\n" + w.Topic; !warned[key] {
			warned[key] = true
			warn(cmd, report.WarningText(w))
		}
	}
}

// verdicts collects verdicts into an exit code.
type verdicts struct{ anyFalse, anyUndefined bool }

func (v *verdicts) add(verdict runtime.Verdict) {
	v.anyFalse = v.anyFalse || verdict == runtime.False
	v.anyUndefined = v.anyUndefined || verdict == runtime.Undefined
}

// exit returns the exit code as an error, or nil if every verdict is true.
func (v *verdicts) exit() error {
	switch {
	case v.anyFalse:
		return exitCode(exitFalse)
	case v.anyUndefined:
		return exitCode(exitUndefined)
	}
	return nil
}

// onData names the data file in an error from evaluating on it, unless that has a place in the spec.
func onData(path string, err error) error {
	if e, ok := errors.AsType[*runtime.Error](err); ok {
		return e
	}
	return fmt.Errorf("%s: %w", path, err)
}
