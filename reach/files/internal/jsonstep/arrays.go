package jsonstep

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// maxElements is the most numbers in a file of nested lists, which is held whole: 1 GB.
const maxElements = 1 << 27

// HasArrays reports whether the input is nested lists, or one object of such lists
// by name, and not a tube, a step or rows of values. It takes nothing from s.
func (s *Scanner) HasArrays() (yes bool) {
	decided := errors.New("decided")
	_ = s.Ahead(func() error { // a damaged file is left to the other readers
		if s.take('[') {
			yes = s.Peek() == '['
			return nil
		}
		lists := false
		err := s.Object(func(key []byte) error {
			start := s.Peek()
			if rank, _ := table.TimeName(string(key)); rank > 0 && rank < 4 && start != '[' || string(key) == "steps" && start == '[' {
				return decided
			}
			first := s.Pos
			if s.take('[') {
				if s.Peek() == '{' {
					return decided
				}
				lists = lists || s.Peek() != '"' && keyIndex(key) < firstSetKey && string(key) != "scores" && (len(key) <= 2 || Misspelt(string(key), keys[firstSetKey:]) == nil)
			}
			s.Pos = first
			return s.Skip()
		})
		yes = lists && (err == nil && s.AtEnd() || s.Err() != nil)
		return nil
	})
	return yes
}

// Arrays reads what HasArrays has found. Lists one after another, as in JSON
// Lines, are the runs of one array.
func (s *Scanner) Arrays() (arrays []*array.Array, err error) {
	r := listReader{Scanner: s}
	if s.Peek() == '{' {
		err = s.Object(func(key []byte) error {
			name := string(key)
			if len(arrays) == table.MaxColumns {
				return fmt.Errorf("there are more keys than the limit of %d", table.MaxColumns)
			}
			if slices.ContainsFunc(arrays, func(a *array.Array) bool { return a.Name == name }) {
				return Duplicate(name)
			}
			items, err := r.value()
			if err != nil {
				return err
			}
			a := r.join(items)
			a.Name, arrays = name, append(arrays, a)
			return nil
		})
		return arrays, err
	}
	var lines []list
	for !s.AtEnd() {
		if s.Peek() != '[' {
			return nil, s.Expected("a list or the end of the file")
		}
		items, err := r.value()
		if err != nil {
			return nil, err
		}
		lines = append(lines, items)
	}
	if len(lines) == 1 {
		return []*array.Array{r.join(lines[0])}, nil
	}
	var all list
	for _, line := range lines {
		run, ok := line.asRun()
		all.runs, all.irregular = append(all.runs, run), all.irregular || !ok
	}
	return []*array.Array{r.join(all)}, nil
}

type listReader struct {
	*Scanner
	elements  int // read so far
	allowance *array.Allowance
}

// A list is the items of a JSON value: lists that may differ in length, numbers, or strings.
type list struct {
	runs      []array.Run
	numbers   []float64
	strings   []string
	single    bool // the value is no list, but its one item
	irregular bool
}

func (r *listReader) value() (l list, err error) {
	item := func() error {
		switch r.Release(); r.Peek() {
		case '[':
			var run array.Run
			err := r.nested(&run, 0, &l.irregular)
			l.runs, r.elements = append(l.runs, run), r.elements+8 // what a run takes besides its numbers
			return err
		case '"':
			name, err := r.String()
			l.strings = append(l.strings, string(name))
			if r.elements += 2 + len(name)/8; err != nil {
				return err
			}
			return r.checkSize()
		}
		return r.element(&l.numbers, &l.irregular)
	}
	if l.single = r.Peek() != '['; l.single {
		err = item()
	} else {
		err = r.Array(item)
	}
	return l, err
}

// nested reads a list at some depth of a run, whose first lists give its shape.
func (r *listReader) nested(run *array.Run, depth int, irregular *bool) error {
	if depth == len(run.Shape) {
		*irregular = *irregular || len(run.Values) > 0
		run.Shape = append(run.Shape, -1)
	}
	n := 0
	err := r.Array(func() error {
		r.Release()
		if n++; r.Peek() == '[' {
			return r.nested(run, depth+1, irregular)
		}
		*irregular = *irregular || depth+1 != len(run.Shape)
		return r.element(&run.Values, irregular)
	})
	if run.Shape[depth] < 0 {
		run.Shape[depth] = n
	}
	if *irregular = *irregular || run.Shape[depth] != n; err != nil {
		return err
	}
	return r.checkSize()
}

// element reads a number, a Boolean, or null as NaN.
func (r *listReader) element(values *[]float64, irregular *bool) error {
	x, ok := r.number()
	switch {
	case ok:
	case r.Word("true"):
		x = 1
	case r.Word("false"):
	case r.Word("null"):
		x = math.NaN()
	default:
		*irregular = true
		return r.Skip()
	}
	*values, r.elements = append(*values, x), r.elements+1
	return r.checkSize()
}

func (r *listReader) checkSize() error {
	if r.elements > maxElements {
		return fmt.Errorf("the lists hold more than the limit of %d MB; save them as .npz", maxElements>>17)
	}
	return nil
}

// asRun returns the list as one run, if all its items have one shape.
func (l list) asRun() (run array.Run, ok bool) {
	if l.irregular || l.strings != nil || l.runs != nil && l.numbers != nil {
		return run, false
	}
	run = array.Run{Shape: []int{len(l.runs) + len(l.numbers)}, Values: l.numbers}
	for _, step := range l.runs {
		if run.Values = append(run.Values, step.Values...); !slices.Equal(step.Shape, l.runs[0].Shape) {
			return run, false
		}
	}
	if l.runs != nil {
		run.Shape = append(run.Shape, l.runs[0].Shape...)
	}
	return run, true
}

func (r *listReader) join(l list) *array.Array {
	switch numbers := l.runs != nil || l.numbers != nil; {
	case l.irregular || numbers && l.strings != nil || l.runs != nil && l.numbers != nil:
		return &array.Array{Fault: array.ErrIrregular}
	case l.strings != nil:
		return &array.Array{Strings: l.strings}
	case l.single:
		return array.Of(l.numbers)
	case l.runs == nil:
		return array.Of(l.numbers, len(l.numbers))
	}
	if r.allowance == nil {
		r.allowance = array.NewAllowance(max(r.in.size, r.Offset()))
	}
	return array.Stack(l.runs, r.allowance)
}
