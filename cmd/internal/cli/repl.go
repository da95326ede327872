package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pacstl/pacstl/cmd/internal/repl"
	"github.com/pacstl/pacstl/reach/files"
)

type replFlags struct {
	spec specFlags
	data dataFlags
	tube string

	samples     samplesFlags
	probability float64
}

func replCommand() *cobra.Command {
	var f replFlags
	cmd := &cobra.Command{
		Use:   "repl [SPEC] [--samples RUNS] [--tube FILE]",
		Short: "Explore formulas and expressions on runs or a tube",
		Long: `Explore runs or a tube. Type a formula for its verdict, probability and interval,
or an expression for its range at each step. Definitions stay until they are
defined again. :help lists the commands, and :example loads a built-in tube and spec.

Piped input runs as a script, which goes on after an error. The exit code is then
2 if any line failed, and else 0, whatever the verdicts.`,
		Example: `  pacstl repl
  pacstl repl specs/quadrotor.stl --tube specs/quadrotor.tube.bin
  echo 'norm([vn, ve])' | pacstl repl --tube specs/quadrotor.tube.bin`,
		Annotations: map[string]string{ownSignals: "yes"},
		RunE:        f.run,
	}
	cmd.Flags().StringVar(&f.tube, "tube", "", "the tube or trace `FILE`")
	f.samples.register(cmd)
	f.spec.register(cmd)
	f.spec.registerTube(cmd)
	registerProbability(cmd, &f.probability, "ask, and solve, for a probability of at least `P`")
	f.data.registerSamples(cmd)
	return cmd
}

func (f *replFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return fmt.Errorf("expected one spec file, but got %s; a tube goes after --tube, and :load adds more specs", strings.Join(args, ", "))
	}
	if len(args) == 1 && files.IsData(args[0]) {
		return fmt.Errorf("%s holds data, not a spec: put --tube before it, or --samples if it holds runs", args[0])
	}
	var beta float64
	if cmd.Flags().Changed("beta") {
		beta = float64(f.samples.beta)
	}
	err := repl.Run(cmd.Context(), repl.Config{
		Spec: strings.Join(args, ""), Formulas: f.spec.text(), Specs: f.spec.names,
		Tube: f.tube, Observed: f.spec.observed, Samples: f.samples.path, Inputs: f.spec.inputs,
		DataFlags: givenDataFlags(cmd), DataOptions: parseDataFlags, ReadObserved: readObservation,
		Beta: beta, Probability: f.probability, Progress: func() (func(int, float64), func()) { return showRuns(cmd) },
		Settings: f.spec.settings, At: f.spec.at, End: f.spec.end, Options: f.spec.options,
		In: cmd.InOrStdin(), Out: cmd.OutOrStdout(), Err: cmd.ErrOrStderr(),
	})
	if errors.Is(err, repl.ErrFailed) {
		return exitCode(exitError)
	}
	return err
}

// givenDataFlags returns the data flags that cmd was given, as words.
func givenDataFlags(cmd *cobra.Command) (words []string) {
	known := new(cobra.Command)
	new(dataFlags).registerSamples(known)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if known.Flags().Lookup(flag.Name) == nil {
			return
		}
		value := flag.Value.String()
		if _, isList := flag.Value.(pflag.SliceValue); isList {
			value = value[1 : len(value)-1] // CSV in brackets
		}
		words = append(words, "--"+flag.Name, value)
	})
	return words
}

// parseDataFlags reads words that hold nothing but data flags.
func parseDataFlags(words []string) (files.Options, error) {
	var data dataFlags
	cmd := new(cobra.Command)
	data.registerSamples(cmd)
	cmd.Flags().Usage = func() {}
	if err := cmd.Flags().Parse(words); err != nil {
		return files.Options{}, err
	}
	if rest := cmd.Flags().Args(); len(rest) > 0 {
		return files.Options{}, fmt.Errorf("unexpected %q: the file comes first, and then its flags", rest[0])
	}
	return data.options(cmd), nil
}
