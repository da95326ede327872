package report

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/text"
)

// Error writes err for people: a mistake in a spec with its line and a caret,
// and anything else after prefix.
func Error(w io.Writer, prefix string, err error) {
	switch e := err.(type) {
	case *source.Error:
		fmt.Fprintln(w, strings.TrimSuffix(e.Detail(), "\n"))
		return
	case interface{ Unwrap() []error }:
		// A message with several %w is one error, and a joined one a list.
		if errs := e.Unwrap(); errors.Join(errs...).Error() == err.Error() {
			for _, each := range errs {
				Error(w, prefix, each)
			}
			return
		}
	case *fs.PathError:
		err = fmt.Errorf("%s: %w", e.Path, e.Err)
	}
	fmt.Fprintln(w, prefix+text.Printable(err.Error()))
}
