package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

type directFlags struct {
	holdoutFlags
	spec    specFlags
	samples string
	split   splitFlags
	asJSON  bool
}

func directCommand() *cobra.Command {
	var f directFlags
	cmd := &cobra.Command{
		Use:   "direct SPEC | -e FORMULA --samples SAMPLES [--holdout SAMPLES]",
		Short: "Bound a spec's robustness straight from samples, without a tube",
		Long: `Evaluate a spec on every sampled trajectory, and take the least and the greatest
robustness as the interval. The holdout trajectories whose robustness is outside
it bound the probability ε that a new one's is, with confidence 1 − β. Without
--holdout, a random half of SAMPLES is held out, the same on every run.

That is usually tighter than checking a tube, but holds for this one spec, which
must be chosen before the holdout is seen. The exit code is as for check. To learn
how likely the spec is, use check --samples, for which every run counts.`,
		Example: `  pacstl direct specs/quadrotor.stl --samples runs.npz
  pacstl direct -e 'G (pz <= 1.5)' --samples train.csv --holdout holdout.csv --json`,
		RunE: f.direct,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.samples, "samples", "", "the `SAMPLES` that set the interval")
	f.holdoutFlags.register(cmd)
	f.split.register(cmd)
	f.spec.register(cmd)
	flags.Var((*shiftFlag)(&f.spec.options.Shift), "shift", "allow for a distribution within `tv=D|kl=D` of the sampled one")
	f.data.registerSamples(cmd)
	flags.BoolVar(&f.asJSON, "json", false, "print JSON")
	requireFlags(cmd, "samples")
	return cmd
}

func (f *directFlags) direct(cmd *cobra.Command, args []string) error {
	c, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
	}
	f.warnOfBeta(cmd)
	if _, err := c.evaluators(); err != nil {
		return err
	}
	o := runs.DirectOptions{Options: runs.Options{Options: c.options, Specs: c.names, Beta: float64(f.beta)}}
	if o.Split, o.Seed, err = f.split.chosen(cmd); err != nil {
		return err
	}
	reading := c.reading(cmd, &f.data)
	samples, err := files.OpenSamples(f.samples, reading)
	if err == nil && f.holdout != "" {
		o.Holdout, err = files.OpenSamples(f.holdout, reading)
	}
	if err != nil {
		return err
	}
	var wipe func()
	o.Progress, wipe = showRuns(cmd)
	spans, err := runs.Direct(cmd.Context(), c.program, samples, o)
	if wipe(); err != nil {
		if e, ok := errors.AsType[*runtime.Error](err); ok {
			return e
		}
		return err
	}

	var outcome verdicts
	var pages []report.Direct
	out, warned := cmd.OutOrStdout(), map[string]bool{}
	for i, s := range spans {
		pages = append(pages, report.Direct{Span: s, Command: func(option string) string { return advisedOnDirect(cmd, args, option) }})
		outcome.add(s.Verdict)
		if !f.asJSON {
			if i > 0 {
				fmt.Fprintln(out)
			}
			if err := pages[i].Text(out, report.StyleFor(out)); err != nil {
				return err
			}
		}
		warnAll(cmd, warned, s.Warnings)
	}
	if f.asJSON {
		if err := report.DirectJSON(out, pages); err != nil {
			return err
		}
	}
	return outcome.exit()
}

// advisedOnDirect returns the command that follows the advice about an option.
func advisedOnDirect(cmd *cobra.Command, args []string, option string) string {
	switch option {
	case "Clip":
		return again(cmd, args, "--end", "clip")
	case "Samples":
		return "pacstl check" + strings.TrimPrefix(commandLine(cmd, args, []string{"holdout", "split", "seed"}), cmd.CommandPath())
	}
	return ""
}
