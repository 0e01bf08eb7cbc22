//go:build browser

package book

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/graph/simple"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/cell/browser"
	"example.com/systemicrisk/riskkit/theory"
)

// A player works the playground with the real mouse and keyboard.
type player struct {
	*browser.Page
	t    testing.TB
	site site
}

func newPlayer(t testing.TB) *player {
	s := write(t, Options{Source: must(FindSource())})
	p := &player{browser.Start(t), t, s}
	p.Resize(t, 1366, 768)
	t.Cleanup(func() {
		for _, problem := range p.Problems() {
			t.Error(problem)
		}
	})
	p.Open(t, s.url(playgroundFile))
	p.Wait(t, `document.querySelector(".bank")`)
	return p
}

// A board is read from the drawing alone: a link joins the banks that stand at its ends.
type board struct {
	Names, Fates     []string
	Places           [][2]float64
	Links            [][2]int
	Unpaid           []bool
	Params           riskkit.Params
	Result, Critical string
	Verdict, Problem string
}

// settled waits for the edits to be answered, and for the cascade to play to its end.
func (p *player) settled() board {
	p.t.Helper()
	browser.Eval[bool](p.t, p.Page, "editor.queue.then(() => true)")
	p.Wait(p.t, `one(".rounds output").textContent === "end"`)
	return browser.Eval[board](p.t, p.Page, `(() => {
		const banks = [...one("#banks").children], links = [...one("#links").children], {elements} = one("#network-params");
		const Places = banks.map(bank => bank.transform.baseVal[0].matrix).map(({e, f}) => [e, f]);
		const at = (x, y) => Places.findIndex(place => Math.hypot(place[0] - x.baseVal.value, place[1] - y.baseVal.value) < 0.01);
		const [Leverage, Liquidity, ExternalRate, InterbankRate] = [...elements].filter(e => e.name).map(e => Number(e.value));
		return {
			Names: banks.map(bank => bank.querySelector(".name").textContent), Fates: banks.map(bank => bank.classList[1]), Places,
			Links: links.map(({firstChild: l}) => [at(l.x1, l.y1), at(l.x2, l.y2)]), Unpaid: links.map(l => l.matches(".unpaid")),
			Params: {Leverage, Liquidity, ExternalRate, InterbankRate}, Result: one("#result").textContent,
			Critical: one("#k-star").textContent, Verdict: one("#verdict").textContent, Problem: one("#problem").textContent,
		};
	})()`)
}

// expect compares the drawing with the native solver, and its size with what the edits should have made.
func (p *player) expect(banks, links int, shocked string) board {
	p.t.Helper()
	b, g := p.settled(), simple.NewUndirectedGraph()
	if len(b.Names) != banks || len(b.Links) != links {
		p.t.Fatalf("there are %d banks and %d links, want %d and %d: %s", len(b.Names), len(b.Links), banks, links, b.Problem)
	}
	for i := range b.Names {
		g.AddNode(simple.Node(i))
	}
	for _, link := range b.Links {
		g.SetEdge(simple.Edge{F: simple.Node(link[0]), T: simple.Node(link[1])})
	}
	cleared := must(riskkit.Clear(p.t.Context(), b.Params, must(riskkit.FromGraph(g, b.Names...)), riskkit.Fail(shocked)))
	failed, losses, values := must(cleared.Bools("failed")), must(cleared.Floats("loss")), must(cleared.Floats("debt_value"))
	for i, name := range b.Names {
		want := []string{"shocked", "failed", "hurt", "safe"}[slices.Index([]bool{name == shocked, failed[i], losses[i] > 0, true}, true)]
		if b.Fates[i] != want {
			p.t.Errorf("%s is drawn as %s, and is %s", name, b.Fates[i], want)
		}
	}
	for i, link := range b.Links {
		if b.Unpaid[i] != (values[link[0]] < 1 || values[link[1]] < 1) {
			p.t.Errorf("the link %v is drawn as unpaid: %v", link, b.Unpaid[i])
		}
	}
	result := fmt.Sprint("F = ", must(riskkit.Outcome(cleared).Floats("failures"))[0])
	if critical := fmt.Sprintf("k* = %.2f", must(theory.CriticalDegree(b.Params, 1))); !strings.HasSuffix(b.Result, result) || b.Critical != critical {
		p.t.Errorf("the page says %q and %q, want %s and %s", b.Result, b.Critical, result, critical)
	}
	return b
}

func (p *player) click(selectors ...string) {
	p.t.Helper()
	for _, selector := range selectors {
		click(p.t, p.Page, selector)
	}
}

func (p *player) bank(name string) string {
	return fmt.Sprintf(".bank[data-index='%d'] .dot", slices.Index(p.settled().Names, name))
}

func (p *player) start(id string) {
	p.click(fmt.Sprintf(".starts [href='#%s']", id))
	p.Wait(p.t, fmt.Sprintf("editor.start.id === %q", id))
}

func TestPlaygroundByMouseInABrowser(t *testing.T) {
	p := newPlayer(t)
	before := p.expect(14, 13, "Alder")
	p.Screenshot(t, "playground")
	x, y := centre(t, p.Page, p.bank("Oak"))
	p.Drag(t, x, y, x+60, y-40)
	oak := slices.Index(before.Names, "Oak")
	if moved := p.expect(14, 13, "Alder").Places[oak]; math.Hypot(moved[0]-before.Places[oak][0]-60, moved[1]-before.Places[oak][1]+40) > 2 {
		t.Errorf("Oak went from %v to %v", before.Places[oak], moved)
	}
	p.click(p.bank("Oak"))
	p.expect(14, 13, "Oak")

	p.click("[value=add]")
	p.Click(t, x+300, y+120)
	p.expect(15, 13, "Oak")
	p.click("[value=link]", p.bank("New 1"), p.bank("Birch"))
	p.expect(15, 14, "Oak")
	p.click("[value=remove]", p.bank("Alder"))
	p.expect(14, 12, "Oak")
	p.click(".link:last-child .grip")
	p.expect(14, 11, "Oak")
	p.click("#undo", "#undo", "#arrange")
	last := p.expect(15, 14, "Oak").Params
	for _, name := range []string{"leverage", "liquidity", "external_rate", "interbank_rate"} {
		x, y := centre(t, p.Page, "#network-params [name="+name+"]")
		p.Drag(t, x, y, x-50, y)
		if now := p.expect(15, 14, "Oak").Params; now == last {
			t.Errorf("the slider for %s did not move", name)
		} else {
			last = now
		}
	}

	p.start("hubs")
	links := len(p.settled().Links)
	p.click(p.bank("B001"))
	p.expect(100, links, "B001")

	p.start("save-oak")
	p.click(p.bank("Oak"), p.bank("Cedar"))
	wrong := p.expect(14, 14, "Alder").Verdict
	p.click("#undo", p.bank("Oak"), p.bank("Elm"))
	if right := p.expect(14, 14, "Alder").Verdict; !strings.HasPrefix(wrong, "Oak still fails") || !strings.HasPrefix(right, "Solved") {
		t.Errorf("the verdicts are %q and %q", wrong, right)
	}
}

func TestPlaygroundByKeyboardInABrowser(t *testing.T) {
	p := newPlayer(t)
	p.settled()
	for presses := 0; !browser.Eval[bool](t, p.Page, `document.activeElement.matches(".bank")`); presses++ {
		if p.Press(t, kb.Tab); presses > 40 {
			t.Fatal("Tab does not reach the network")
		}
	}
	// The grove is drawn with Birch and then Cedar to the right of Alder.
	for _, step := range []struct {
		keys         string
		banks, links int
		shocked      string
	}{
		{kb.ArrowRight + kb.Enter, 14, 13, "Birch"},
		{"l" + kb.ArrowRight + "l", 14, 12, "Birch"},
		{"ln", 15, 12, "Birch"},
		{"ls", 15, 13, "New 1"},
		{"uu", 15, 12, "Birch"},
		{kb.Delete, 14, 12, "Birch"},
	} {
		p.Press(t, step.keys)
		p.expect(step.banks, step.links, step.shocked)
	}
}

func TestPlaygroundNamesStayTextInABrowser(t *testing.T) {
	const name = `<img src=x onerror="attacked=1">&amp;`
	p := newPlayer(t)
	rename := func(to string) {
		browser.Eval[bool](t, p.Page, `(one("#name").select(), true)`)
		p.Press(t, to+kb.Enter)
	}
	p.click("#export summary")
	rename(name)
	p.expect(14, 13, name)
	p.Wait(t, `one("#go").textContent.includes("onerror") && one("#csv").textContent.includes("onerror")`)
	if rename("Oak"); !strings.Contains(p.expect(14, 13, name).Problem, "another bank has it") {
		t.Error("two banks may have one name")
	}
	if browser.Eval[bool](t, p.Page, `"attacked" in window || document.images.length > 0`) {
		t.Error("a name became markup")
	}
}

const experimentDone = `one("#experiment-view").ariaBusy === "false"`

func TestPlaygroundExperimentInABrowser(t *testing.T) {
	p := newPlayer(t)
	browser.Eval[string](t, p.Page, `location.hash = "experiment&network=er&size=100&degree=4&leverage=0.01"`)
	p.Wait(t, experimentDone)
	browser.Eval[bool](t, p.Page, `(one("[name=degree]").focus(), true)`)
	p.Press(t, kb.ArrowRight+kb.ArrowRight+kb.ArrowLeft) // the answer must be for where the slider ends up
	p.Wait(t, experimentDone)
	p.Screenshot(t, "playground-experiment")

	params, e := riskkit.Paper(), riskkit.ErdosRenyi(100, 6)
	params.Leverage = 0.01
	theories := must(riskkit.PredictMean(t.Context(), params, e.Law()))
	for row, mean := range map[string]float64{
		"simulated": must(must(riskkit.SimulateMean(t.Context(), params, e, riskkit.Trials(10_000))).Floats("mean_failures"))[0],
		"meanfield": must(theories.Floats("meanfield"))[0], "branching": must(theories.Floats("branching"))[0],
	} {
		if got := browser.Eval[string](t, p.Page, `one(%s).textContent`, "#"+row+" td"); !strings.HasPrefix(got, fmt.Sprintf("%.2f", mean)) {
			t.Errorf("the mean of %s is %s, want %v", row, got, mean)
		}
	}
	// The first two grid lines stand at 1 and 0.1, which turns the top of each bar back into a probability.
	bars := browser.Eval[[]float64](t, p.Page, `(([a, b]) => [...document.querySelectorAll("rect.simulated")]
		.map(bar => 0.1 ** ((bar.y.baseVal.value - a) / (b - a))))([...document.querySelectorAll(".grid")].map(l => l.y1.baseVal.value))`)
	want := must(must(riskkit.Simulate(t.Context(), params, e, riskkit.Trials(10_000))).Floats("probability"))
	want = slices.DeleteFunc(want, func(p float64) bool { return p == 0 })
	if !slices.EqualFunc(bars, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-4 }) {
		t.Errorf("the bars show %v, want %v", bars, want)
	}
}

// BenchmarkPlayground times the page from a control's event until its answer is drawn. It also reports the longest
// that the page went without answering a timer.
func BenchmarkPlayground(b *testing.B) {
	p := newPlayer(b)
	p.start("hubs")
	p.click(p.bank("B001"))
	p.settled()
	measure := func(name, form, wait string) {
		b.Run(name, func(b *testing.B) {
			var total, slowest, stall float64
			for step := 0; b.Loop(); step++ {
				times := browser.Eval[[]float64](b, p.Page, `(async (slider, value) => {
					let start = performance.now(), last = start, stall = 0;
					const timer = setInterval(() => (stall = Math.max(stall, performance.now() - last), last = performance.now()));
					slider.value = value;
					slider.dispatchEvent(new Event("input", {bubbles: true}));
					`+wait+`;
					document.body.getBoundingClientRect();
					clearInterval(timer);
					return [performance.now() - start, stall];
				})(one(%s), %s)`, form+" [name=leverage]", 0.01+0.002*float64(step%20))
				total, slowest, stall = total+times[0], max(slowest, times[0]), max(stall, times[1])
			}
			b.ReportMetric(total/float64(b.N), "mean-ms")
			b.ReportMetric(slowest, "slowest-ms")
			b.ReportMetric(stall, "stall-ms")
		})
	}
	measure("edit", "#network-params", "await editor.queue")
	p.click("#to-experiment")
	p.Wait(b, experimentDone)
	measure("experiment", "#experiment-params", "while (!("+experimentDone+")) await new Promise(done => setTimeout(done))")
}
