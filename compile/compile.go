// Package compile turns a spec into a program for package runtime.
//
// One pass resolves names and checks types ([Check]). A second expands the lets,
// finds each atom's class by algebra and emits bytecode. Params, inputs and times
// stay symbolic, so one program serves every tube and every tick of a control
// loop. All mistakes are reported together, as an ast.Errors. The functions may
// be called from several goroutines at once.
package compile

import (
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile/internal/check"
	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/code"
	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/source/spelling"
	"github.com/pacstl/pacstl/runtime"
)

// maxFile is well past the largest text and the largest .stlc file, and keeps
// a data file given by mistake from being read whole.
const maxFile = 64 << 20

// File compiles the spec file at path, or loads it if it is compiled already.
func File(path string) (*runtime.Program, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFile))
	if err != nil {
		return nil, err
	}
	if !code.IsProgram(data) {
		return Source(path, string(data))
	}
	program, err := runtime.Load(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return program, nil
}

// Source compiles the text of a spec. Messages call it by name.
func Source(name, text string) (*runtime.Program, error) {
	file, err := grammar.Parse(name, []byte(text))
	if err != nil {
		return nil, err
	}
	return Tree(file)
}

// Check resolves the names of a file and finds its types. It does not find the
// mistakes that depend on values, such as an index that is out of range.
func Check(file *ast.File) (*ast.Info, error) {
	if err := file.Validate(); err != nil {
		return nil, err
	}
	log := logOf(file)
	return check.File(file, log), log.Err()
}

func logOf(file *ast.File) *check.Log {
	return &check.Log{Source: source.File{Name: file.Name, Text: file.Text}}
}

// Tree compiles a file that package grammar has parsed, or a program has built.
func Tree(file *ast.File) (*runtime.Program, error) {
	if err := file.Validate(); err != nil {
		return nil, err
	}
	log := logOf(file)
	program, err := lower(check.File(file, log), log)
	if err != nil {
		return nil, err
	}
	// By way of the file format, so that every program has passed the verifier.
	return runtime.Load(code.Encode(program))
}

// Number reads a constant as a spec would: 0.5, 500ms, 30deg or pi/2. inSeconds
// reports whether it has a unit of time.
func Number(text string) (x float64, inSeconds bool, err error) {
	if x, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && !math.IsNaN(x) {
		return x, false, nil
	}
	p, err := Source("", "param value = ("+text+"\n)")
	if err != nil || len(p.Params()) != 1 || len(p.Specs()) > 0 {
		return 0, false, fmt.Errorf("%q is not a number", text)
	}
	return p.Params()["value"], spelling.StatesTimeUnit(text), nil
}

// Builtins returns the built-in names that are functions and those that are
// not, each in alphabetical order, for completion.
func Builtins() (functions, others []string) {
	return slices.Sorted(maps.Keys(check.Functions)), slices.Clone(check.Constants)
}
