package compile_test

import (
	"errors"
	"fmt"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/compile"
)

func ExampleSource() {
	program, err := compile.Source("hover.stl", "param floor = 0.85\nspec high = F[0, 1s] G (pz >= floor)")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(program.Specs(), program.States(), program.Params())
	// Output: [high] [pz] map[floor:0.85]
}

// Mistakes are values that carry their positions.
func ExampleSource_errors() {
	_, err := compile.Source("draft.stl", "state speed\nG[3, 1] (sped <= 2)")
	mistakes, _ := errors.AsType[ast.Errors](err)
	for _, e := range mistakes {
		fmt.Println(e.Pos.Line, e.Pos.Column, e.Message)
	}
	// Output:
	// 2 2 the window starts at 3, after its end at 1
	// 2 10 unknown name "sped"; did you mean "speed"?
}

func ExampleNumber() {
	fmt.Println(compile.Number("2*250ms"))
	fmt.Println(compile.Number("180deg/pi"))
	fmt.Println(compile.Number("x"))
	// Output:
	// 0.5 true <nil>
	// 1 false <nil>
	// 0 false "x" is not a number
}
