package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/runs"
)

type directFlags struct {
	holdoutFlags
	spec    specFlags
	samples string
	split   fractionFlag
	seed    uint64
	asJSON  bool
}

func directCommand() *cobra.Command {
	f := directFlags{split: 0.5}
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
	flags.Var(&f.split, "split", "without --holdout, the `FRACTION` of the samples to hold out")
	flags.Uint64Var(&f.seed, "seed", 1, "without --holdout, the seed `S` that chooses them")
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
	training, holdout, err := f.open(cmd)
	if err != nil {
		return err
	}
	progress, wipe := showRuns(cmd)
	spans, err := runs.Direct(cmd.Context(), c.program, training, holdout, runs.Options{Options: c.options, Specs: c.names, Beta: float64(f.beta), Progress: progress})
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

// open returns the two files' samples, or the two parts of the one.
func (f *directFlags) open(cmd *cobra.Command) (training, holdout reach.Samples, err error) {
	flags := cmd.Flags()
	if flags.Changed("holdout") && f.holdout == "" {
		return nil, nil, errors.New("--holdout needs a file or a folder")
	}
	if f.holdout != "" && (flags.Changed("split") || flags.Changed("seed")) {
		return nil, nil, errors.New("--split and --seed choose a holdout from the samples, so they do not go with --holdout")
	}
	if training, err = files.OpenSamples(f.samples, f.data.options(cmd)); err != nil {
		return nil, nil, err
	}
	if f.holdout != "" {
		holdout, err = files.OpenSamples(f.holdout, f.data.options(cmd))
		return training, holdout, err
	}
	count := training.Layout().Count
	if count < 2 {
		return nil, nil, fmt.Errorf("%s has only %s, and it takes at least two to hold some out", f.samples, trajectories(count))
	}
	held := int(math.Round(float64(f.split) * float64(count)))
	return fit.Split(training, min(max(held, 1), count-1), f.seed)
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
