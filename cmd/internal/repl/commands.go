package repl

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"unicode"

	"github.com/pacstl/pacstl/runtime"
)

// A command is a line that starts with a colon.
type command struct {
	name, usage, help string // an optional argument's usage is in brackets
	run               func(*session, context.Context, argument) error
	complete          func(s *session, before string) (word string, candidates []string)
}

// An argument is what follows a command's name.
type argument struct {
	text   string
	origin *origin // the whole line, for errors to point into
}

// commands returns the commands in the groups that :help shows.
func commands() [][]command {
	names, paths := (*session).completeName, (*session).completePath
	return [][]command{{
		{":example", "", "load the built-in quadrotor tube and spec", (*session).example, nil},
		{":samples", "[FILE]", "judge formulas on runs; --names, --dt and so on may follow", (*session).useSamples, paths},
		{":tube", "[FILE]", "judge them on a tube or a trace, likewise", (*session).useTube, paths},
		{":observed", "FILE", "read the first steps, for a tube fitted with --given", (*session).useObserved, paths},
		{":inputs", "FILE", "read the inputs' values; none drops them", (*session).useInputs, paths},
		{":load", "FILE", "add the definitions of a .stl or .stlc file", (*session).load, paths},
		{":reload", "", "read the spec files and the data again", (*session).reload, nil},
		{":save", "FILE", "write the definitions as a .stl file", (*session).save, paths},
	}, {
		{":check", "[FORMULA]", "check it, or every spec", (*session).check, names},
		{":explain", "[FORMULA]", "show the last formula as a tree, with its witnesses", showing(runtime.Request{Explain: true}), names},
		{":series", "[FORMULA]", "list the last formula or expression at every step", showing(runtime.Request{Series: true}), names},
		{":plot", "[FILE]", "draw it, here or to a .svg, .png or .pdf file", (*session).plot, paths},
		{":plan", "[FORMULA]", "show its atoms' classes and solvers, and its bytecode", (*session).plan, names},
		{":solve", "PARAM [LO,HI]", "find the tightest value at which it is true", (*session).solve, (*session).completeParam},
	}, {
		{":set", "K=V", "give a param a value", (*session).set, (*session).completeParam},
		{":probability", "[P|none]", "ask, and solve, for at least this probability", (*session).setProbability, oneOf("none")},
		{":beta", "[B]", "give probabilities from runs the confidence 1 − B", (*session).setBeta, nil},
		{":shift", "[tv=D|kl=D]", "allow for a distribution that far off; none for no shift", (*session).setShift, oneOf("tv=", "kl=", "none")},
		{":at", "[T|start]", "evaluate formulas at time T", (*session).setAt, oneOf("start")},
		{":end", "[open|clip]", "take what lies past the tube's end as unknown, or not", (*session).setEnd, oneOf("open", "clip")},
		{":tight", "[on|off]", "bound and/or combinations of same-step atoms jointly", (*session).setTight, oneOf("on", "off")},
		{":tolerance", "[GAP]", "stop the search on a general atom at this relative gap", (*session).setTolerance, nil},
		{":budget", "[BOXES]", "or after this many boxes", (*session).setBudget, nil},
	}, {
		{":vars", "", "list the variables, settings and definitions", (*session).vars, nil},
		{":forget", "NAME…", "drop definitions", (*session).forget, names},
		{":reset", "", "drop all definitions", (*session).reset, nil},
		{":help", "", "show this", (*session).help, nil},
		{":quit", "", "leave, as Ctrl-D does", (*session).leave, nil},
	}}
}

func commandNames() (names []string) {
	for _, group := range commands() {
		for _, c := range group {
			names = append(names, c.name)
		}
	}
	return names
}

// shortNames begin several commands, and yet stand for one: scripts rely on them.
var shortNames = map[string]string{":sa": ":save", ":b": ":budget"}

// findCommand returns the command that word names, or alone begins.
func findCommand(word string) (found command, err error) {
	var begun []string
	word = cmp.Or(shortNames[word], word)
	for _, group := range commands() {
		for _, c := range group {
			if strings.HasPrefix(c.name, word) {
				found, begun = c, append(begun, c.name)
			}
		}
	}
	switch {
	case len(begun) == 1:
		return found, nil
	case len(begun) > 1 && word != ":":
		return command{}, fmt.Errorf("%s could be %s", word, strings.Join(begun, " or "))
	}
	return command{}, fmt.Errorf("there is no command %s%s", word, cmp.Or(suggest(word, commandNames()), "; :help lists them"))
}

func isCommand(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), ":") }

// cutCommand parts a line into a command's name and what follows the spaces after it.
func cutCommand(line string) (word, rest string) {
	word = strings.Fields(line)[0]
	_, rest, _ = strings.Cut(line, word)
	return word, strings.TrimLeftFunc(rest, unicode.IsSpace)
}

func (s *session) command(ctx context.Context, line *origin) error {
	word, rest := cutCommand(line.Text)
	c, err := findCommand(word)
	if err != nil {
		return err
	}
	line.indent = len(line.Text) - len(rest)
	rest, _, _ = strings.Cut(" "+rest+" ", " # ") // a # with no spaces around it may be part of a path
	arg := argument{strings.TrimSpace(rest), line}
	switch {
	case c.usage == "" && arg.text != "" && c.name != ":help":
		return fmt.Errorf("%s takes no argument", c.name)
	case c.usage != "" && c.usage[0] != '[' && arg.text == "":
		return fmt.Errorf("%s needs an argument: %[1]s %s", c.name, c.usage)
	}
	return c.run(s, ctx, arg)
}

func (s *session) help(context.Context, argument) error {
	const row = "  %-22s %s"
	s.say(row, "G[0, 2s] (x <= 1.5)", "a formula gives its verdict, interval and guarantee")
	s.say(row, "norm([vx, vy])", "an expression gives its range at each step")
	s.say(row, "let, param, spec …", "a definition stays until it is defined again")
	for _, group := range commands() {
		s.gap = true
		for _, c := range group {
			s.say(row, c.name+" "+c.usage, c.help)
		}
	}
	s.gap = true
	s.say("Tab completes, Ctrl-R searches the history, and Ctrl-C cancels.")
	return nil
}

func (s *session) leave(context.Context, argument) error {
	s.quit = true
	return nil
}
