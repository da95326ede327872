package cli

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
)

type fitFlags struct {
	certifyFlags
	shape string
	split fractionFlag
	seed  uint64
}

func fitCommand() *cobra.Command {
	f := fitFlags{split: 0.5}
	cmd := &cobra.Command{
		Use:   "fit SAMPLES -o TUBE",
		Short: "Fit a tube to sampled trajectories and certify it",
		Long: `Wrap each step of the sampled trajectories in the smallest ellipsoid, or another
shape. Then count the holdout trajectories that leave the tube, which bounds the
probability ε that a new one does, with confidence 1 − β.

Without --holdout, a random half of SAMPLES is held out, the same on every run.
With --epsilon, the sets are scaled until ε is at most the risk that you name.

SAMPLES is an array (.npy, .npz, .mat) as [trajectory, step, state], one long CSV
with a run column, or a folder of CSVs.`,
		Example: `  pacstl fit runs.csv -o tube.bin
  pacstl fit train.npy --holdout holdout.npy --dt 0.25 --names x,y,z -o tube.json
  pacstl fit runs/ --epsilon 0.05 --shape box -o tube.bin`,
		Args: oneArgument,
		RunE: func(cmd *cobra.Command, args []string) error { return f.fit(cmd, args[0]) },
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.shape, "shape", "ellipsoid", "`KIND` of set: ellipsoid, ball, box or zonotope")
	flags.Var(&f.split, "split", "without --holdout, the `FRACTION` of the samples to hold out")
	flags.Uint64Var(&f.seed, "seed", 1, "without --holdout, the seed `S` that chooses them")
	cmd.RegisterFlagCompletionFunc("shape", cobra.FixedCompletions([]string{"ellipsoid", "ball", "box", "zonotope"}, cobra.ShellCompDirectiveNoFileComp))
	requireFlags(cmd, "output")
	return cmd
}

func (f *fitFlags) fit(cmd *cobra.Command, path string) error {
	shape, err := fit.ParseShape(f.shape)
	if err != nil {
		return err
	}
	if err := refuseOverwrite(f.output, path, f.holdout); err != nil {
		return err
	}
	training, holdout, err := f.open(cmd, path)
	if err != nil {
		return err
	}
	if err := f.checkEnough(holdout.Layout().Count); err != nil {
		if f.holdout == "" {
			err = fmt.Errorf("%w; --split sets the share of %s that is held out", err, path)
		}
		return err
	}

	progress, wipe := showProgress(cmd, "fitting")
	tube, fitted, err := fit.Tube(cmd.Context(), training, fit.Options{Shape: shape, Progress: progress})
	if wipe(); err != nil {
		return nameFile(path, err)
	}
	summary := fitReport{shape: shape, training: training.Layout(), fitted: fitted}
	if f.holdout == "" {
		summary.splitSeed = &f.seed
	} else {
		path = f.holdout
	}
	return f.certify(cmd, tube, holdout, path, summary)
}

// open returns the two files' samples, or the two parts of the one.
func (f *fitFlags) open(cmd *cobra.Command, path string) (training, holdout reach.Samples, err error) {
	if f.holdout != "" && (cmd.Flags().Changed("split") || cmd.Flags().Changed("seed")) {
		return nil, nil, errors.New("--split and --seed choose a holdout from the samples, so they do not go with --holdout")
	}
	if training, err = files.OpenSamples(path, f.data.options(cmd)); err != nil {
		return nil, nil, err
	}
	if f.holdout != "" {
		holdout, err = files.OpenSamples(f.holdout, f.data.options(cmd))
		return training, holdout, err
	}
	count := training.Layout().Count
	if count < 2 {
		return nil, nil, fmt.Errorf("%s has only %s, and it takes at least two to fit a tube and certify it", path, trajectories(count))
	}
	held := int(math.Round(float64(f.split) * float64(count)))
	return fit.Split(training, min(max(held, 1), count-1), f.seed)
}
