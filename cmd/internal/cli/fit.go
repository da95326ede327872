package cli

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime/tailor"
)

type fitFlags struct {
	certifyFlags
	shape string
	modes modesFlag
	given float64
	split splitFlags
	specs forFlags
}

func fitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit SAMPLES -o TUBE",
		Short: "Fit a tube to sampled trajectories and certify it",
		Long: `Wrap each step of the sampled trajectories in the smallest ellipsoid, or another
shape. Then count the holdout trajectories that leave the tube, which bounds the
probability ε that a new one does, with confidence 1 − β.

Without --holdout, a random half of SAMPLES is held out, the same on every run.
With --epsilon, the sets are scaled until ε is at most the risk that you name.

Where runs take different paths, --modes fits a union of tubes. Where the first
steps tell much about the rest, --given fits a tube that is placed by them. If you
know the spec, --for lets it choose the dimensions, the modes and the sets.

SAMPLES is an array (.npy, .npz, .mat, JSON) as [trajectory, step, state], a table
with a run column, or a folder with a file for each run. Runs with times of their
own need --resample, and those that end early --after-end hold.`,
		Example: `  pacstl fit runs.csv -o tube.bin
  pacstl fit train.npy --holdout holdout.npy --dt 0.25 --names x,y,z -o tube.json
  pacstl fit runs/ --epsilon 0.05 --shape box -o tube.bin
  pacstl fit runs.csv --for spec.stl -o tube.bin
  pacstl fit runs.csv --modes auto -o tube.bin
  pacstl fit runs.csv --given 0.5 --epsilon 0.05 -o tube.bin`,
		Args: oneArgument,
		RunE: func(cmd *cobra.Command, args []string) error { return f.fit(cmd, args[0]) },
	}
	f.register(cmd)
	f.split.register(cmd)
	f.specs.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.shape, "shape", "", "`KIND` of set: ellipsoid, ball, box, zonotope, covariance or auto (default ellipsoid; auto with --modes, covariance with --given)")
	flags.Var(&f.modes, "modes", "cluster the runs into at most `N` modes, or auto, and fit a tube to each")
	flags.Float64Var(&f.given, "given", 0, "place the later sets by the steps up to time `T`, which check takes as --observed")
	cmd.RegisterFlagCompletionFunc("shape", cobra.FixedCompletions([]string{"ellipsoid", "ball", "box", "zonotope", "covariance", "auto"}, cobra.ShellCompDirectiveNoFileComp))
	requireFlags(cmd, "output")
	return cmd
}

func (f *fitFlags) fit(cmd *cobra.Command, path string) error {
	options, err := f.options(cmd)
	if err != nil {
		return err
	}
	if err := refuseOverwrite(f.output, path, f.holdout); err != nil {
		return err
	}
	specs, err := f.specs.load(cmd, f.output, &f.data)
	if err != nil {
		return err
	}
	var summary report.Fit
	var reading files.Options
	if specs == nil {
		reading = f.data.options(cmd)
	} else {
		reading, specs.options.DataName = specs.reading(cmd, &f.data), path
	}
	samples, err := files.OpenSamples(path, reading)
	if err != nil {
		return err
	}
	if f.holdout == "" {
		summary.SplitSeed = &options.Seed
	} else if options.Holdout, err = files.OpenSamples(f.holdout, reading); err != nil {
		return err
	}
	f.warnOfBeta(cmd)

	var wipe func()
	options.Progress, wipe = showProgress(cmd, "fitting")
	if specs == nil {
		summary.Built, err = fit.Build(cmd.Context(), samples, options)
	} else {
		summary.For = new(tailor.Choice)
		summary.Built, *summary.For, err = tailor.Build(cmd.Context(), specs.program, samples, tailor.Options{Options: specs.options, Specs: specs.names, Build: options})
	}
	wipe()
	switch e, _ := errors.AsType[*reach.OptionError](err); {
	case err == nil:
		return f.finish(cmd, summary)
	case e == nil:
		return nameRuns(path, err)
	case e.Option == "Holdout":
		return nameFile(f.holdout, e.Unwrap())
	}
	return err
}

// options returns what the flags ask of the fit.
func (f *fitFlags) options(cmd *cobra.Command) (o fit.BuildOptions, err error) {
	given := cmd.Flags().Changed
	o = fit.BuildOptions{Modes: int(f.modes), Beta: float64(f.beta), Epsilon: float64(f.epsilon)}
	if o.Split, o.Seed, err = f.split.chosen(cmd); err != nil {
		return o, err
	}
	if given("given") {
		o.Given = &f.given
	}
	if !given("shape") {
		return o, nil
	}
	shape, err := fit.ParseShape(f.shape)
	o.Shape = &shape
	return o, err
}

// splitFlags choose a holdout from the samples.
type splitFlags struct {
	share fractionFlag
	seed  uint64
}

func (f *splitFlags) register(cmd *cobra.Command) {
	f.share = 0.5
	cmd.Flags().Var(&f.share, "split", "without --holdout, the `FRACTION` of the samples to hold out")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "without --holdout, the seed `S` that chooses them")
}

// chosen returns the share and the seed, or zeros if there is a holdout already.
func (f *splitFlags) chosen(cmd *cobra.Command) (share float64, seed uint64, err error) {
	switch given := cmd.Flags().Changed; {
	case !given("holdout"):
		return float64(f.share), f.seed, nil
	case cmd.Flag("holdout").Value.String() == "":
		return 0, 0, errors.New("--holdout needs a file or a folder")
	case given("split") || given("seed"):
		return 0, 0, errors.New("--split and --seed choose a holdout from the samples, so they do not go with --holdout")
	}
	return 0, 0, nil
}

// modesFlag is a number of modes, fit.AutoModes, or 0 if it is not given.
type modesFlag int

func (f *modesFlag) Type() string { return "number" }

func (f *modesFlag) String() string {
	if *f == fit.AutoModes {
		return "auto"
	}
	return strconv.Itoa(int(*f))
}

func (f *modesFlag) Set(value string) error {
	n, err := strconv.Atoi(value)
	if value == "auto" {
		n = fit.AutoModes
	} else if err != nil || n < 1 {
		return errors.New("it must be auto, or a whole number from 1")
	}
	*f = modesFlag(n)
	return nil
}
