package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
)

// holdoutFlags are those of every command that counts misses.
type holdoutFlags struct {
	data    dataFlags
	holdout string
	beta    fractionFlag
}

func (f *holdoutFlags) register(cmd *cobra.Command) {
	f.beta = fit.DefaultBeta
	cmd.Flags().StringVar(&f.holdout, "holdout", "", "fresh `SAMPLES` on which to count misses")
	cmd.Flags().Var(&f.beta, "beta", "the guarantee holds with confidence 1 − `B`")
}

// warnOfBeta points out a β that was likely meant as the confidence.
func (f *holdoutFlags) warnOfBeta(cmd *cobra.Command) {
	if f.beta > 0.5 {
		warn(cmd, fmt.Sprintf("with --beta %v the guarantee is more likely wrong than right; for that confidence, give --beta %.6g", f.beta, 1-f.beta))
	}
}

// certifyFlags are those that fit and certify share.
type certifyFlags struct {
	holdoutFlags
	epsilon fractionFlag
	output  string
	asJSON  bool
}

func (f *certifyFlags) register(cmd *cobra.Command) {
	f.holdoutFlags.register(cmd)
	f.data.registerSamples(cmd)
	flags := cmd.Flags()
	flags.Var(&f.epsilon, "epsilon", "scale the sets so that the risk of leaving them is at most `E`")
	flags.StringVarP(&f.output, "output", "o", "", "write the tube to `FILE`, as JSON if it ends in .json")
	flags.BoolVar(&f.asJSON, "json", false, "print JSON")
}

func certifyCommand() *cobra.Command {
	var f certifyFlags
	cmd := &cobra.Command{
		Use:   "certify TUBE --holdout SAMPLES [-o TUBE]",
		Short: "Give a tube a guarantee from holdout trajectories",
		Long: `Count the holdout trajectories that leave a tube, which may come from anywhere.
That bounds the probability ε that a new trajectory leaves it, with confidence
1 − β. The holdout must be independent of whatever shaped the tube.

The holdout needs a step at each of the tube's times, and may have more. It is
read as a stream. With --epsilon, the sets are scaled until ε is at most the risk
that you name. Without -o, the result is only reported.

The holdout is prepared as the tube's training was: cut, resampled or held. If it
contradicts the guarantee that the tube had, a warning says so.`,
		Example: `  pacstl certify tube.json --holdout fresh.npy --dt 0.25 -o certified.bin
  pacstl certify tube.bin --holdout runs/ --epsilon 0.01 -o wide.bin`,
		Args: oneArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := refuseOverwrite(f.output, f.holdout); err != nil {
				return err
			}
			return f.certify(cmd, args[0])
		},
	}
	f.register(cmd)
	requireFlags(cmd, "holdout")
	return cmd
}

func (f *certifyFlags) certify(cmd *cobra.Command, path string) error {
	tube, err := files.ReadTube(path, f.tubeOptions(cmd))
	if err != nil {
		return err
	}
	holdout, err := files.OpenHoldout(f.holdout, tube, f.data.options(cmd))
	if err != nil {
		return err
	}
	options := fit.CertifyOptions{Beta: float64(f.beta), Epsilon: float64(f.epsilon)}
	if err := options.Check(holdout.Layout().Count); err != nil {
		return err
	}
	f.warnOfBeta(cmd)
	var summary report.Fit
	var wipe func()
	options.Progress, wipe = showProgress(cmd, "certifying")
	summary.Tube, summary.Certificate, err = fit.Certify(cmd.Context(), tube, holdout, options)
	if wipe(); err != nil {
		return nameFile(f.holdout, err)
	}
	return f.finish(cmd, summary)
}

// tubeOptions passes --names and --dt on to a tube that lacks them. They are
// mostly meant for the holdout, so a tube with its own is no cause for a notice.
func (f *certifyFlags) tubeOptions(cmd *cobra.Command) files.Options {
	o := f.data.options(cmd)
	return files.Options{Names: o.Names, Dt: o.Dt, Warn: func(warning error) {
		if e, ok := errors.AsType[*reach.OptionError](warning); !ok || e.Option != "Names" && e.Option != "Dt" {
			o.Warn(warning)
		}
	}}
}

// finish writes the tube and prints the summary.
func (f *certifyFlags) finish(cmd *cobra.Command, summary report.Fit) error {
	summary.Target, summary.Output = float64(f.epsilon), f.output
	for _, w := range summary.Warnings() {
		warn(cmd, report.Message(w.Err()))
	}
	out := reportWriter(cmd, f.output) // before a file that standard output goes to is replaced
	if f.output != "" {
		if err := files.WriteTube(f.output, summary.Tube); err != nil {
			return err
		}
	}
	if f.asJSON {
		return summary.JSON(out)
	}
	return summary.Text(out)
}

// nameFile adds the path to an error about samples, unless the reader has.
func nameFile(path string, err error) error {
	if _, named := errors.AsType[*source.FileError](err); named {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// refuseOverwrite keeps a slip of -o from replacing samples with a tube.
func refuseOverwrite(output string, samples ...string) error {
	if slices.ContainsFunc(samples, func(path string) bool { return sameFile(path, output) }) {
		return fmt.Errorf("-o %s would overwrite the samples", output)
	}
	return nil
}

// reportWriter returns standard output, unless the file is written there.
func reportWriter(cmd *cobra.Command, output string) io.Writer {
	if output == "-" {
		return cmd.ErrOrStderr()
	}
	if stdout, ok := cmd.OutOrStdout().(*os.File); ok { // it has other names, such as /dev/stdout
		opened, errOpened := stdout.Stat()
		named, errNamed := os.Stat(output)
		if errOpened == nil && errNamed == nil && os.SameFile(opened, named) && opened.Mode()&os.ModeCharDevice == 0 {
			return cmd.ErrOrStderr()
		}
	}
	return cmd.OutOrStdout()
}

// requireFlags refuses to run cmd without the flags, or with an empty one, as
// an unset shell variable gives.
func requireFlags(cmd *cobra.Command, names ...string) {
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		for _, name := range names {
			flag := cmd.Flag(name)
			if flag.Changed && flag.Value.String() != "" {
				continue
			}
			if flag.Shorthand != "" {
				return fmt.Errorf("-%s is missing; usage: pacstl %s", flag.Shorthand, cmd.Use)
			}
			return fmt.Errorf("--%s is missing; usage: pacstl %s", name, cmd.Use)
		}
		return nil
	}
}

// fractionFlag is a number strictly between 0 and 1, or 0 if it is not given.
type fractionFlag float64

func (f *fractionFlag) Type() string   { return "number" }
func (f *fractionFlag) String() string { return strconv.FormatFloat(float64(*f), 'g', -1, 64) }

func (f *fractionFlag) Set(value string) error {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || !(x > 0 && x < 1) {
		return errors.New("it must be a number above 0 and below 1, such as 0.05")
	}
	*f = fractionFlag(x)
	return nil
}
