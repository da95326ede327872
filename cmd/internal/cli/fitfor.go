package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/runtime"
)

// forFlags make fit serve some specs.
type forFlags struct {
	source string
	spec   specFlags
}

func (f *forFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.source, "for", "", "fit the tube that best decides `SPEC`, a file or a formula")
	flags.StringArrayVar(&f.spec.names, "spec", nil, "with --for, only the spec called `NAME` (default: all)")
	flags.StringArrayVar(&f.spec.settings, "set", nil, "with --for, give a param a value, as `K=V`; may be repeated")
	flags.StringVar(&f.spec.at, "at", "", "with --for, the time `T` at which check will evaluate")
	flags.StringVar(&f.spec.end, "end", "open", "with --for, the `MODE` that check will have: open or clip")
}

// load compiles the specs, or returns nil if there are none.
func (f *forFlags) load(cmd *cobra.Command, output string, data *dataFlags) (*chosen, error) {
	if !cmd.Flags().Changed("for") {
		for _, name := range []string{"spec", "set", "at", "end"} {
			if cmd.Flags().Changed(name) {
				return nil, fmt.Errorf("--%s goes with --for SPEC", name)
			}
		}
		return nil, nil
	}
	file := []string{f.source}
	switch {
	case f.source == "":
		return nil, errors.New("--for needs a spec file or a formula")
	case sameFile(f.source, output):
		return nil, fmt.Errorf("-o %s would overwrite the spec", output)
	case isFormula(f.source):
		f.spec.formulas, file = file, nil
	}
	c, err := f.spec.load(cmd, file, data)
	if err == nil {
		_, err = c.evaluators() // before a long read
	}
	return c, err
}

// isFormula reports whether word names no file, and does not look as if it were meant to.
func isFormula(word string) bool {
	_, err := os.Stat(word)
	return err != nil && strings.ContainsAny(word, "<>=( ") && !strings.HasPrefix(filepath.Ext(word), ".stl")
}

// nameRuns is nameFile, but leaves alone an error that has a place in a spec.
func nameRuns(path string, err error) error {
	if e, ok := errors.AsType[*runtime.Error](err); ok {
		return e
	}
	return nameFile(path, err)
}
