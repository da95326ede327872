package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

// maxTick is room for a tube of a thousand steps in 30 dimensions on one line.
const maxTick = 32 << 20

// A tick is one line of the predictive monitor's input.
type tick struct {
	T      *float64                   `json:"t"`
	Params map[string]*float64        `json:"params"`
	Inputs map[string]json.RawMessage `json:"inputs"`
	Tube   json.RawMessage            `json:"tube"` // a file's name, or a JSON tube
}

// A scene is what ticks can change. Each part lasts until a tick replaces it.
type scene struct {
	time   *float64
	params map[string]float64
	inputs map[string][]float64
	tube   *reach.Tube
}

// predict is the predictive monitor.
func (s *session) predict(path string, data *dataFlags) error {
	if s.options.FromStart {
		return errors.New("--from-start is for a stream of steps: leave out either it or --tube")
	}
	evaluators, err := s.evaluators()
	if err != nil {
		return err
	}
	now := scene{params: s.program.Params(), inputs: map[string][]float64{}}
	maps.Copy(now.params, s.options.Params)
	if now.tube, err = s.readTube(s.cmd, path, data); err != nil {
		return err
	}
	lines := bufio.NewScanner(text.NewReader(s.in))
	lines.Buffer(nil, maxTick)
	number := 1
	for ; lines.Scan(); number++ {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		next, err := now.after(lines.Bytes(), data.options(s.cmd))
		if err == nil {
			err = s.answer(evaluators, next)
		}
		switch {
		case errors.Is(err, context.Canceled):
			return err
		case err != nil:
			s.reject(number, err)
		default:
			now = next
		}
		if err := s.flush(); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("stdin: line %d is longer than the limit of %d MB", number, maxTick>>20)
	}
	return lines.Err()
}

// after returns the scene that the tick on line makes of c, and leaves c as it is.
func (c scene) after(line []byte, o files.Options) (scene, error) {
	t, err := parseTick(line)
	if err != nil {
		return c, err
	}
	if c.time != nil && *t.T <= *c.time {
		return c, fmt.Errorf("the time %v does not come after %v", *t.T, *c.time)
	}
	c.time, c.params, c.inputs = t.T, maps.Clone(c.params), maps.Clone(c.inputs)
	for name, value := range t.Params {
		if value == nil {
			return c, fmt.Errorf("the param %q is null, not a number", name)
		}
		c.params[name] = *value
	}
	for name, raw := range t.Inputs {
		if raw[0] != '[' {
			raw = slices.Concat([]byte("["), raw, []byte("]"))
		}
		var values []float64
		if bytes.Contains(raw, []byte("null")) || json.Unmarshal(raw, &values) != nil || len(values) == 0 {
			return c, fmt.Errorf("the input %q must be a number, or a list with a number for each step of the tube", name)
		}
		c.inputs[name] = values
	}
	var path string
	switch {
	case t.Tube == nil:
	case json.Unmarshal(t.Tube, &path) != nil:
		c.tube, err = files.DecodeTube("its tube", t.Tube, o)
	case path == "" || path == "-":
		err = errors.New(`"tube" must be a file's name or a JSON tube`)
	default:
		c.tube, err = files.ReadTube(path, o)
	}
	return c, err
}

func parseTick(line []byte) (t tick, err error) {
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&t)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return t, fmt.Errorf("%q cannot hold this %s", wrong.Field, wrong.Value)
	} else if ok {
		err = errors.New("this is a " + wrong.Value)
	}
	if err != nil {
		return t, fmt.Errorf(`%s; a tick is a JSON object with "t" and any of "params", "inputs" and "tube"`, strings.TrimPrefix(err.Error(), "json: "))
	}
	if _, err := decoder.Token(); err != io.EOF {
		return t, errors.New("there is more on the line after the tick")
	}
	if t.T == nil {
		return t, errors.New(`the tick has no time "t"`)
	}
	return t, nil
}

// answer evaluates every spec on c, and emits the results if all succeed.
func (s *session) answer(evaluators []*runtime.Evaluator, c scene) error {
	results := make([]runtime.Result, len(evaluators))
	for i, e := range evaluators {
		for name, value := range c.params {
			param, err := e.Param(name)
			if err != nil {
				return err
			}
			param.Set(value)
		}
		// Inputs that c lacks are cleared, since a rejected tick may have set them.
		for _, name := range slices.AppendSeq(s.program.Inputs(), maps.Keys(c.inputs)) {
			input, err := e.Input(name)
			if err != nil {
				return err
			}
			input.Set(c.inputs[name]...)
		}
		var err error
		if results[i], err = e.Eval(s.cmd.Context(), c.tube); err != nil {
			return err
		}
	}
	for i, r := range results {
		name := s.names[i]
		r.Time = *c.time
		s.emit(name, runtime.Update{Point: r.Point, Final: true})
		if !r.Exact {
			s.warnOfAtoms(name, evaluators[i].Atoms())
		}
		if r.Vacuous {
			s.warnOnce(" empty "+name, fmt.Sprintf("%s: the verdict at t = %s rests on a window that holds no step", name, report.Time(r.Time)))
		}
	}
	return nil
}
