package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/atomicfile"
	"github.com/pacstl/pacstl/internal/text"
)

// maxFormatRead is past the parser's own limit, so that the parser refuses a
// huge or endless input before all of it is read.
const maxFormatRead = 2 << 20

func fmtCommand() *cobra.Command {
	var write bool
	cmd := &cobra.Command{
		Use:   "fmt [-w] SPEC…",
		Short: "Print specs in the canonical layout",
		Long: `Print specs in the canonical layout, keeping their meaning and comments.
RTAMT's and Breach's operators become pacSTL's. A SPEC of - is standard input.
A file with a syntax error is reported and left as it is.`,
		Example: `  pacstl fmt specs/reach_avoid.stl
  pacstl fmt -w specs/*.stl
  echo 'alw_[0,5](x[t]>0)' | pacstl fmt -`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name a spec file to format, or - for standard input")
			}
			if write && slices.Contains(paths, "-") {
				return errors.New("-w cannot rewrite standard input; leave it out to print the result")
			}
			var failures []error
			for _, path := range paths {
				failures = append(failures, formatSpec(cmd, path, write))
			}
			return errors.Join(failures...)
		},
	}
	cmd.Flags().BoolVarP(&write, "write", "w", false, "rewrite the files instead of printing them")
	return cmd
}

// readToFormat returns the start of the file at path, and what messages call it.
func readToFormat(cmd *cobra.Command, path string) (name string, src []byte, err error) {
	name, in := "stdin", cmd.InOrStdin()
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return "", nil, err
		}
		defer f.Close()
		name, in = path, f
	}
	src, err = io.ReadAll(io.LimitReader(in, maxFormatRead))
	return name, src, err
}

func formatSpec(cmd *cobra.Command, path string, write bool) error {
	name, src, err := readToFormat(cmd, path)
	if err != nil {
		return err
	}
	file, err := grammar.Parse(name, src)
	if err != nil {
		return err
	}
	formatted := []byte(ast.Format(file))
	// Of the 8-bit code pages, which hold no zero bytes, none can be told from another.
	guessed := !utf8.Valid(src) && !bytes.Contains(src, []byte{0})
	if guessed && write {
		return fmt.Errorf("%s is not UTF-8, and rewriting could garble its letters; save it as UTF-8 first", name)
	} else if guessed {
		warn(cmd, text.Printable(name)+" is not UTF-8, and was read as Windows-1252")
	}
	if !write {
		_, err := cmd.OutOrStdout().Write(formatted)
		return err
	}
	if bytes.Equal(formatted, src) {
		return nil
	}
	// Indents and spaces can carry a file that is near the size limit past it.
	if _, err := grammar.Parse(name, formatted); err != nil {
		return fmt.Errorf("%s is left as it is, since it could not be read once formatted (%v)", name, err)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(formatted)
		return err
	})
}
