package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/internal/atomicfile"
)

func compileCommand() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "compile SPEC -o FILE.stlc",
		Short: "Compile a spec to a file that Go programs load without the parser",
		Long: `Compile a spec to a .stlc file. Every command that takes a spec takes one, and a
Go program can embed it and load it with package runtime alone.`,
		Example: `  pacstl compile specs/quadrotor.stl -o quadrotor.stlc`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 || output == "" {
				return errors.New("name one spec file, and the file to write with -o")
			}
			program, err := compile.File(args[0])
			if err != nil {
				return err
			}
			if len(program.Specs()) == 0 {
				return fmt.Errorf("%s has no spec: write a formula, or spec NAME = FORMULA", args[0])
			}
			if sameFile(args[0], output) {
				return fmt.Errorf("-o %s would overwrite the spec itself", output)
			}
			if strings.EqualFold(filepath.Ext(output), ".stl") {
				return fmt.Errorf("-o %s names a spec's text; a compiled one ends in .stlc", output)
			}
			return atomicfile.Write(output, func(w io.Writer) error {
				_, err := w.Write(program.Bytes())
				return err
			})
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write")
	return cmd
}

func sameFile(a, b string) bool {
	x, errA := os.Stat(a)
	y, errB := os.Stat(b)
	return errA == nil && errB == nil && x.Mode().IsRegular() && os.SameFile(x, y)
}
