package roles

import (
	"slices"
	"strings"
)

// A Measure is what the cells of a column are.
type Measure int

// The measures.
const (
	Names Measure = iota
	Money
	Rate  // a number without a unit
	Share // a rate from 0 to 1
)

// A Role is what a column may be to a table. Its lists of words are separated by spaces, and spelt as by [headerKey].
type Role struct {
	Name    string
	Measure Measure
	Signed  bool // it may be negative
	Further bool // only some models use it, so a fault in its column does not stop the others

	synonyms string // other names for it
	weaker   string // other names that count only if no column has the name or a synonym
	hints    string // parts of words that do not name it, but make a column worth offering for it
	unless   string // parts of words that cancel a hint: "return on equity" is no capital
}

// The roles in a list of loans.
var (
	Lender = &Role{
		Name:     "lender",
		synonyms: "lenders lending creditor creditors source src from",
		weaker:   "reporter reporting origin sender investor holder",
	}
	Borrower = &Role{
		Name:     "borrower",
		synonyms: "borrowers borrowing debtor debtors obligor target dst destination to",
		weaker:   "counterparty counterpart recipient receiver issuer dest",
	}
	Amount = &Role{
		Name: "amount", Measure: Money,
		synonyms: `amounts weight exposure exposures value loan loans claim claims volume notional principal debt
			loan_amount exposure_amount loan_size`,
		weaker: `amt loan_amt wt outstanding amount_outstanding outstanding_amount principal_outstanding balance
			obs_value edge_weight holding market_value position gross_exposure net_exposure`,
		hints: `amount amt exposure outstanding principal notional nominal balance value volume claim weight ead
			drawn gross net_ total size`,
		unless: "date class",
	}
	// Direction is known by its values, and not by its header: see [Facet.Undirected].
	Direction = &Role{Name: "direction"}
)

// The roles in a table of balance sheets.
var (
	Bank = &Role{
		Name:     "bank",
		synonyms: "banks bank_name bank_id bank_code name id institution node label code lei country",
		weaker:   "entity firm company ticker",
	}
	Liquid         = &Role{Name: "liquid_assets", Measure: Money, synonyms: "liquid"}
	Illiquid       = &Role{Name: "illiquid_assets", Measure: Money, synonyms: "illiquid"}
	Senior         = &Role{Name: "senior_liabilities", Measure: Money, Signed: true, synonyms: "senior senior_debt"}
	ExternalAssets = &Role{
		Name: "external_assets", Measure: Money,
		synonyms: "ext_assets",
		weaker:   "outside_assets non_interbank_assets",
	}
	ExternalLiabilities = &Role{
		Name: "external_liabilities", Measure: Money,
		synonyms: "ext_liabilities",
		weaker:   "external_liab ext_liab outside_liabilities non_interbank_liabilities",
	}
	Capital = &Role{
		Name: "capital", Measure: Money, Signed: true,
		synonyms: "equity equities net_worth own_funds cet1 cet1_capital tier1 tier1_capital capital_buffer buffer",
		weaker: `common_equity_tier1 common_equity_tier1_capital common_tier1_equity_capital core_tier1
			core_tier1_capital total_equity total_capital total_own_funds shareholders_equity total_shareholders_equity
			stockholders_equity book_equity equity_capital regulatory_capital common_equity`,
		hints: `capital equity cet1 cet_1 tier1 tier_1 own_funds net_worth shareholder kapital fonds_propres
			patrimoni`,
		unless: "return cost volatil liabilit exposure asset deposit loan interbank employee staff",
	}
	TotalAssets = &Role{
		Name: "total_assets", Measure: Money,
		synonyms: "assets",
		weaker:   "assets_total tot_assets balance_sheet_total total_balance_sheet total_liabilities_and_equity",
		hints:    "asset balance_sheet size total ta_",
		unless:   "risk rwa liquid interbank external return liabilit capital equity deposit employee staff",
	}
	TotalLiabilities = &Role{
		Name: "total_liabilities", Measure: Money,
		synonyms: "liabilities_total tot_liabilities total_liab",
		weaker:   "liabilities liab tot_liab",
		hints:    "liab debt",
		unless:   "asset interbank external",
	}
	// CapitalRatio is read only if the user names its column, since a published ratio is often to risk-weighted assets.
	CapitalRatio     = &Role{Name: "capital_ratio", Measure: Rate, Signed: true}
	ExternalRate     = &Role{Name: "external_rate", Measure: Rate}
	Volatility       = &Role{Name: "volatility", Measure: Rate, synonyms: "sigma vol", weaker: "asset_volatility"}
	EquityVolatility = &Role{Name: "equity_volatility", Measure: Rate, synonyms: "equity_vol equity_sigma sigma_equity"}
)

// The roles in the other tables: totals, losses, holdings, markets and scenarios.
var (
	Lent = &Role{
		Name: "lent", Measure: Money,
		synonyms: "lending interbank_assets total_lent",
		weaker: `interbank_lending interbank_loans interbank_claims total_interbank_assets loans_to_banks
			due_from_banks`,
		hints:  "lend lent institution interbank",
		unless: "liab borrow deposit",
	}
	Borrowed = &Role{
		Name: "borrowed", Measure: Money,
		synonyms: "borrowing interbank_liabilities total_borrowed",
		weaker: `interbank_borrowing interbank_deposits interbank_debt total_interbank_liabilities
			deposits_from_banks due_to_banks`,
		hints:  "borrow interbank",
		unless: "asset lend loan claim",
	}
	Loss = &Role{
		Name: "external_asset_loss", Measure: Money,
		synonyms: "loss losses shock external_loss asset_loss",
		hints:    "loss shock impairment",
	}
	Asset    = &Role{Name: "asset", synonyms: "security instrument asset_class market bond isin"}
	Depth    = &Role{Name: "depth", Measure: Money, synonyms: "market_depth", hints: "depth"}
	Scenario = &Role{Name: "scenario", synonyms: "trial draw simulation path"}
)

// The roles in long form, where one column says which figure a row holds, and another has its value.
var (
	Items  = &Role{Name: "items"}
	Values = &Role{
		Name: "values", Measure: Money,
		synonyms: "value amount obs_value",
		hints:    Amount.hints,
		unless:   Amount.unless,
	}
)

// The further roles. To let a loan carry another column, or a bank another figure, add it here: it then
// reaches the models under its name, in a [network.Further].
var (
	furtherOfLoans = []*Role{
		Layer,
		furtherRole("loss_given_default", Share, "lgd lgd_pct lgd_percent lgd_rate lgd_ratio"),
		furtherRole("withdrawn_share", Share, "withdrawal_share withdrawal_rate runoff runoff_rate outflow_rate"),
		furtherRole("collateral", Money, "collateral_value collateral_amount collateral_held collateral_received"),
	}
	furtherOfBanks = []*Role{
		furtherRole("minimum_capital", Money,
			"min_capital capital_minimum capital_requirement required_capital minimum_cet1"),
		furtherRole("risk_weighted_assets", Money, `rwa rwas total_rwa rwa_assets total_risk_weighted_assets trea
			risk_exposure_amount total_risk_exposure_amount`),
		furtherRole("liquidity_surplus", Money, "surplus_liquidity excess_liquidity hqla_surplus"),
		furtherRole("saleable_assets", Money, "salable_assets sellable_assets"),
		Haircut,
	}

	Layer = &Role{
		Name: "layer", Further: true,
		synonyms: "exposure_type",
		weaker:   "exposure_class instrument instrument_type product",
	}
	Haircut = furtherRole("haircut", Share, "haircut_pct fire_sale_haircut fire_sale_discount")
)

func furtherRole(name string, measure Measure, synonyms string) *Role {
	return &Role{Name: name, Measure: measure, Further: true, synonyms: synonyms}
}

var (
	sheetRoles = []*Role{
		Liquid, Illiquid, Senior, ExternalAssets, ExternalLiabilities, Capital, TotalAssets, TotalLiabilities,
		CapitalRatio, ExternalRate, Volatility, EquityVolatility,
	}
	bankRoles = slices.Concat([]*Role{Bank}, sheetRoles, []*Role{Lent, Borrowed})
	loanRoles = []*Role{Lender, Borrower, Amount}
)

// namesDate reports whether a header is that of the date at which a row held, and not of a maturity.
func namesDate(header string) bool {
	const dateWords = `date dates period year quarter month week day time timestamp asof datum jahr refdate yearq yq
		stichtag quartal periode période année fecha periodo período año anno trimestre дата год`
	return hasWord(header, dateWords) && !namesTerm(header)
}

// namesTerm reports whether a header is that of the start or the end of a loan.
func namesTerm(header string) bool {
	return hasWord(header, "maturity matures due expiry start issue origination") ||
		strings.HasPrefix(headerKey(header), "end_date")
}

// namesCode reports whether a header is that of an identifier, whose numbers are no amounts.
func namesCode(header string) bool {
	return hasWord(header, "id no nr num number code ref key index idx lei isin")
}

// KnownHeader reports whether some cells are the header of a loan list or of a table of banks.
func KnownHeader(names []string) bool {
	return guessFits(names, loanRoles).has(loanRoles...) ||
		len(guessFits(names, append([]*Role{Bank}, sheetRoles...))) > 1
}
