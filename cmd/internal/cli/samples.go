package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

// samplesFlags make check and solve judge runs in place of a tube.
type samplesFlags struct {
	path string
	beta fractionFlag
}

func (f *samplesFlags) register(cmd *cobra.Command) {
	f.beta = fit.DefaultBeta
	cmd.Flags().StringVar(&f.path, "samples", "", "judge each of the `RUNS` in a file or folder, or with - as they come")
	cmd.Flags().Var(&f.beta, "beta", "with --samples, the probability holds with confidence 1 − `B`")
}

// chosen reports whether there are runs to judge, and refuses the flags that do
// not go with that answer.
func (f *samplesFlags) chosen(cmd *cobra.Command) (bool, error) {
	flags := cmd.Flags()
	if !flags.Changed("samples") {
		for _, name := range []string{"beta", "run-column", "columns", "first-steps", "relative-times", "after-end"} {
			if flags.Changed(name) {
				return false, fmt.Errorf("--%s goes with --samples RUNS, and not with a tube", name)
			}
		}
		return false, nil
	}
	for _, name := range []string{"tube", "observed", "max-epsilon", "series"} {
		if flags.Changed(name) {
			return false, fmt.Errorf("--%s is for a tube or a trace, so it does not go with --samples", name)
		}
	}
	if f.path == "" {
		return false, errors.New("--samples needs a file, a folder or -")
	}
	return true, nil
}

// open returns the runs, and the options that judge them.
func (f *samplesFlags) open(cmd *cobra.Command, c *chosen, data *dataFlags, level float64) (reach.Runs, runs.Options, error) {
	if _, err := c.evaluators(); err != nil {
		return nil, runs.Options{}, err // before a long read, and with no file's name on it
	}
	if f.path == "-" {
		c.options.DataName = "standard input"
	}
	source, err := files.OpenRuns(f.path, c.reading(cmd, data))
	return source, runs.Options{Options: c.options, Specs: c.names, Beta: float64(f.beta), Probability: level}, err
}

func (f *samplesFlags) check(cmd *cobra.Command, args []string, c *chosen, data *dataFlags, request runtime.Request, asJSON bool, plot *plotFlag) error {
	source, o, err := f.open(cmd, c, data, request.Probability)
	if err != nil {
		return err
	}
	var wipe func()
	o.Explain = request.Explain
	o.Progress, wipe = showRuns(cmd)
	reports, err := runs.Check(cmd.Context(), c.program, source, o)
	if wipe(); err != nil {
		return err
	}

	var outcome verdicts
	var pages []report.Runs
	out, warned := cmd.OutOrStdout(), map[string]bool{}
	for i, r := range reports {
		pages = append(pages, report.Runs{Report: r, Command: func(option string) string { return advisedOnRuns(cmd, args, r, option) }})
		outcome.add(r.Outcome)
		if !asJSON {
			if i > 0 {
				fmt.Fprintln(out)
			}
			if err := pages[i].Text(out, report.StyleFor(out)); err != nil {
				return err
			}
		}
		warnAll(cmd, warned, r.Warnings)
		if err := plot.addRuns(cmd, c.subject(r.Spec), r); err != nil {
			return err
		}
	}
	if asJSON {
		if err := report.RunsJSON(out, pages); err != nil {
			return err
		}
	}
	if err := plot.write(cmd); err != nil {
		return err
	}
	return outcome.exit()
}

// advisedOnRuns returns the command that follows r's advice about an option.
func advisedOnRuns(cmd *cobra.Command, args []string, r *runs.Report, option string) string {
	switch option {
	case "Clip":
		return again(cmd, args, "--end", "clip")
	case "Explain":
		return again(cmd, args, "--explain")
	case "Probability":
		return again(cmd, args, "--probability", advisedLevel(r.Advice))
	}
	return ""
}

// advisedLevel returns the value that advice proposes for --probability.
func advisedLevel(advice []error) (level string) {
	reach.Message(errors.Join(advice...), func(mentioned, value string) string {
		if mentioned == "Probability" {
			level = value
		}
		return ""
	})
	return level
}

// solveOnRuns is solve with --samples.
func (f *solveFlags) solveOnRuns(cmd *cobra.Command, samples *samplesFlags, c *chosen, lo, hi float64) error {
	source, o, err := samples.open(cmd, c, &f.data, f.probability)
	if err != nil {
		return err
	}
	s, out := report.RunsSolution{Param: f.param}, cmd.OutOrStdout()
	if s.Solution, s.Report, err = runs.Solve(cmd.Context(), c.program, source, f.param, lo, hi, o); errors.Is(err, runtime.ErrNoValue) {
		return f.unsolved(cmd, samples.path, err)
	} else if err != nil {
		return err
	}
	if warnAll(cmd, map[string]bool{}, s.Report.Warnings); f.json {
		return s.JSON(out)
	}
	return s.Text(out, report.StyleFor(out))
}
