package grammar

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/source/spelling"
)

// place is where in a statement the rules gave up.
type place struct {
	tokens []token // those that fit
	found  *token
	open   []int // the indices of the brackets open there
	closed int   // the index of the bracket that was closed last
}

// explain says in a user's words why tokens[at] does not fit. The last token is
// the one after the statement.
func explain(tokens []token, at int) *mistake {
	p := place{tokens: tokens[:at], found: &tokens[at]}
	for i := range p.tokens {
		if n := len(p.open) - 1; tokens[i].opens() {
			p.open = append(p.open, i)
		} else if tokens[i].closes() {
			p.closed, p.open = p.open[n], p.open[:n]
		}
	}
	if at == len(tokens)-1 {
		m := p.endedEarly()
		m.incomplete = p.found.kind == kindEnd
		return m
	}
	if m := p.misspelling(); m != nil {
		return m
	}
	message := fmt.Sprintf("found %s, expected %s", p.found, p.wanted())
	if advice := p.advice(); advice != "" {
		message += "; " + advice
	}
	return &mistake{pos: p.found.From, message: message}
}

// back returns the nth token before the one found, or a blank one.
func (p *place) back(n int) *token {
	if n > len(p.tokens) {
		return &token{}
	}
	return &p.tokens[len(p.tokens)-n]
}

// bracket returns the innermost open bracket, or a blank token.
func (p *place) bracket() *token {
	if len(p.open) == 0 {
		return &token{}
	}
	return &p.tokens[p.open[len(p.open)-1]]
}

// keyword returns the kind of statement, or "" for a formula.
func (p *place) keyword() string {
	if len(p.tokens) == 0 || p.tokens[0].kind != kindKeyword {
		return ""
	}
	return p.tokens[0].value
}

// inHead reports whether the place is among the names that a statement declares.
func (p *place) inHead() bool {
	if keyword := p.keyword(); keyword == "param" || keyword == "const" {
		opensBinding := func(t *token) bool { return t.kind == kindKeyword || t.is(",") }
		return len(p.open) == 0 && (opensBinding(p.back(1)) || opensBinding(p.back(2)))
	}
	return p.keyword() != "" && !slices.ContainsFunc(p.tokens, func(t token) bool { return t.is("=") })
}

func (p *place) afterOperand() bool {
	return p.back(1).endsOperand() && !(p.back(1).closes() && p.tokens[p.closed].kind == kindWindow)
}

// inGroup reports whether the innermost bracket is a parenthesis but not a call's.
func (p *place) inGroup() bool {
	if !p.bracket().is("(") {
		return false
	}
	i := p.open[len(p.open)-1]
	return i == 0 || p.tokens[i-1].kind != kindName
}

// inUpperBound reports whether the innermost bracket has had its separator.
func (p *place) inUpperBound() bool {
	depth := 0
	for _, t := range p.tokens[p.open[len(p.open)-1]+1:] {
		if t.opens() {
			depth++
		} else if t.closes() {
			depth--
		} else if depth == 0 && (t.is(",") || t.is(":")) {
			return true
		}
	}
	return false
}

func (p *place) endedEarly() *mistake {
	if p.afterOperand() && len(p.open) > 0 {
		return mistakef(p.bracket().From, "this %s is never closed", p.bracket())
	}
	if p.found.kind == kindEnd || p.found.is(";") {
		return mistakef(p.back(1).To, "found %s, expected %s", p.found, p.wanted())
	}
	return mistakef(p.back(1).To, "found the end of the statement, expected %s", p.wanted())
}

// wanted names what could have stood at the place.
func (p *place) wanted() string {
	previous := p.back(1)
	switch {
	case len(p.tokens) == 0:
		return "a formula or a declaration"
	case p.inHead():
		return p.wantedInHead()
	case !p.afterOperand():
		if previous.closes() {
			return "a formula after the window"
		} else if p.bracket().kind == kindWindow {
			return "a time bound"
		} else if previous.level() >= spelling.Compare {
			return fmt.Sprintf("a value after %s", previous)
		} else if previous.level() != 0 {
			return fmt.Sprintf("a formula after %s", previous)
		}
		return fmt.Sprintf("a value or a formula after %s", previous)
	case len(p.open) == 0:
		return "an operator or the end of the statement"
	case p.bracket().kind == kindWindow && p.inUpperBound():
		return `"]" to close the window`
	case p.bracket().kind == kindWindow:
		return `"," and the window's upper bound`
	case p.inGroup():
		return `an operator or ")"`
	case p.bracket().is("("):
		return `an operator, "," or ")"`
	}
	return `an operator, "," or "]"`
}

func (p *place) wantedInHead() string {
	switch keyword := p.keyword(); {
	case !p.afterOperand():
		return fmt.Sprintf("a name after %s", p.back(1))
	case len(p.open) > 0:
		return `"," or ")"`
	case keyword == "spec":
		return `"=" and a formula`
	case keyword == "let" || keyword == "param" || keyword == "const":
		return `"=" and a value`
	case keyword == "specification":
		return "the end of the statement"
	}
	return `"," or the end of the statement`
}

// misspelling looks for a mistyped keyword among the names around the place.
func (p *place) misspelling() *mistake {
	if !p.afterOperand() || p.inHead() || !p.found.startsOperand() {
		return nil
	}
	before := len(p.tokens) - 1
	if p.back(1).is("]") {
		before = max(p.closed-1, 0) // its window was read as an index
	}
	for _, suspect := range []*token{&p.tokens[before], p.found} {
		candidates := slices.DeleteFunc(Keywords(), func(keyword string) bool {
			level := spelling.Level(spelling.Operators[keyword])
			if suspect == p.found {
				return level == 0 || level == spelling.Prefix
			}
			return before > 0 && level != spelling.Prefix
		})
		meant := source.Suggest(suspect.word(), candidates)
		if strings.EqualFold(suspect.word(), "globally") {
			meant = "always"
		} else if strings.EqualFold(suspect.word(), "finally") {
			meant = "eventually"
		} else if upper := strings.ToUpper(suspect.word()); p.back(1).is("]") && suspect != p.found &&
			upper != suspect.text && spelling.TakesWindow(upper) {
			meant = upper
		}
		if meant != "" {
			return mistakef(suspect.From, "%s is not a keyword; did you mean %q?", suspect, meant)
		}
	}
	return nil
}

// advice recognises the commonest mistakes.
func (p *place) advice() string {
	found, previous := p.found, p.back(1)
	switch {
	case p.inHead() && !p.afterOperand() && found.reserved():
		return fmt.Sprintf("to use this word as a name, write `%s`", found.text)
	case p.inHead() && found.is("=") && len(p.open) == 0 && p.afterOperand():
		return `to give a name a value, use "param" or "let"`
	case p.inHead():
		return ""
	case !p.afterOperand():
		return p.adviceOnOperand()
	case found.is("=") && previous.is(")") && p.closed == 1 && p.tokens[0].kind == kindName:
		return `to define a function, start with "let"; to compare, write "=="`
	case found.is("="):
		return `to compare, write "=="`
	case found.closes() && len(p.open) == 0:
		return "no bracket is open here"
	case found.is(")") && p.bracket().kind == kindWindow:
		return "a window includes both its ends"
	case found.is(";") && p.bracket().is("["):
		return "write a matrix as [[1, 2], [3, 4]]"
	case found.is(",") && p.inGroup():
		return "windows and vectors go in square brackets"
	case found.is(",") && len(p.open) == 0 && previous.kind == kindNumber:
		return `write decimals with a point, and join formulas with "and"`
	case p.bracket().kind != kindWindow && previous.kind == kindNumber && (found.kind == kindName || found.is("(")) && !found.lineStart:
		return `is an "and" or a "*" missing?`
	}
	return ""
}

func (p *place) adviceOnOperand() string {
	found, previous := p.found, p.back(1)
	switch {
	case found.text == "|" || found.text == "||":
		return "for a magnitude, write abs(x) or norm(v)"
	case found.is("=") && previous.level() != 0:
		if _, ok := spelling.Operators[previous.text+"="]; ok {
			return fmt.Sprintf("write %q without a space", previous.text+"=")
		}
	case previous.reserved() && (found.is("=") || found.level() >= spelling.Compare):
		return fmt.Sprintf("to use this word as a name, write `%s`", previous.text)
	case found.is("]") && p.bracket().kind == kindWindow:
		return `write "inf" for no upper bound`
	}
	return ""
}
