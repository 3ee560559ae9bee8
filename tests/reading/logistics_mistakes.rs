//! Rates, duty, stock and time: what can't apply is told with its file and line.

use crate::support::read;

const PRODUCTS: (&str, &str) = ("products.csv", "product,weight,volume,value\nbox,2,1,10\n");
const BOXES: (&str, &str) = ("customers.csv", "customer,product,demand\nX,box,40\nY,box,30\n");
const TRUCK: (&str, &str) = (
    "rates.csv",
    "rate_card,max_distance,per_shipment,vehicle_weight\ntruck,100,50,100\n",
);
const BY_TRUCK: (&str, &str) = ("arcs.csv", "from,to,rate_card,distance\nA,X,truck,5\nA,Y,truck,5\n");
const TWO_PERIODS: (&str, &str) = ("periods.csv", "period\n1\n2\n");

#[test]
fn a_measure_that_is_needed_must_be_stated() {
    let by_weight = ("arcs.csv", "from,to,cost_per_weight\nA,X,1\nA,Y,1\n");
    read(&[PRODUCTS, BOXES, by_weight]).costs(100.0 + 70.0 * 2.0);
    read(&[by_weight]).refuses(&["arcs.csv:2", "cost_per_weight needs the weight"]);
    read(&[("products.csv", "product,value\nbox,3\n"), BOXES, by_weight]).refuses(&["arcs.csv:2", "weight of \"box\""]);

    let with_duty = ("arcs.csv", "from,to,cost,duty_rate\nA,X,1,\nA,Y,1,10%\n");
    read(&[PRODUCTS, BOXES, with_duty]).costs(100.0 + 70.0 + 30.0);
    read(&[("products.csv", "product,weight\nbox,3\n"), BOXES, with_duty]).refuses(&["arcs.csv:3", "value of \"box\""]);
}

#[test]
fn a_card_must_exist_and_take_the_goods() {
    let with_arcs = |arcs| read(&[PRODUCTS, BOXES, TRUCK, ("arcs.csv", arcs)]);
    // A full truck holds 50 boxes.
    with_arcs(BY_TRUCK.1).costs(100.0 + 70.0);
    with_arcs("from,to,rate_card,distance\nA,X,truck,5\nA,Y,truk,5\n")
        .refuses(&["arcs.csv:3", "did you mean \"truck\""]);
    with_arcs("from,to,rate_card,distance\nA,X,truck,5\nA,Y,truck,\n").refuses(&["arcs.csv:3", "has no length"]);
    with_arcs("from,to,rate_card,distance\nA,X,truck,5\nA,Y,truck,500\n").warns(&[
        "every rate card refuses",
        "arcs.csv:3",
        "beyond every band",
    ]);

    let twice = format!("{}truck,100,60,100\n", TRUCK.1);
    read(&[PRODUCTS, BOXES, ("rates.csv", &twice), BY_TRUCK]).refuses(&["rates.csv:3", "line 2"]);
}

#[test]
fn a_customer_with_a_history_pays_for_its_own_shipments() {
    let history = "from,to,product,quantity,shipment\nA,X,box,2,1\nA,X,box,3,1\nA,Z,box,5,2\n";
    // X takes 5 boxes at a time, and Y, of which nothing is known, a full truck.
    read(&[PRODUCTS, BOXES, TRUCK, BY_TRUCK, ("history.csv", history)])
        .costs(100.0 + 40.0 * 10.0 + 30.0)
        .warns(&["\"Z\"", "history.csv:4"]);
}

#[test]
fn a_history_that_cannot_be_read_is_not_passed_over() {
    let broken = ("history.csv", "from,to,product,quantity,shipment\nA,X,box\0,2,1\n");
    read(&[PRODUCTS, BOXES, TRUCK, BY_TRUCK, broken]).warns(&["history.csv", "can't be read"]);
    read(&[PRODUCTS, BOXES, TRUCK, BY_TRUCK, broken, ("case.toml", "format = 3\n")])
        .refuses(&["history.csv", "isn't text"]);
}

#[test]
fn a_column_without_effect_draws_a_warning() {
    for column in ["rate_factor", "shipment_weight"] {
        let arcs = format!("from,to,cost,{column}\nA,X,1,2\nA,Y,5,\n");
        read(&[("arcs.csv", &arcs)])
            .costs(290.0)
            .warns(&[column, "arcs.csv:2", "no rate_card"]);
    }
    for (column, cause) in [
        ("turns", "no carrying_rate"),
        ("resize_cost", "only one size"),
        ("recovery", "one period"),
    ] {
        let facilities = format!("facility,fixed_cost,capacity,{column}\nA,100,200,0.5\nB,150,200,\n");
        read(&[PRODUCTS, BOXES, ("facilities.csv", &facilities)])
            .costs(290.0)
            .warns(&[column, "facilities.csv:2", cause]);
    }
    read(&[("service.csv", "customers,days,share\n*,2,0.9\n")])
        .costs(290.0)
        .warns(&["states no time", "service.csv:2"]);
}

#[test]
fn only_a_facility_can_wait_for_goods() {
    for column in ["lag", "in_transit"] {
        let arcs = format!("from,to,cost,{column}\nA,X,1,1\nA,Y,5,\n");
        read(&[TWO_PERIODS, ("arcs.csv", &arcs)]).refuses(&["arcs.csv:2", column, "doesn't end at a facility"]);
    }
}

#[test]
fn a_cost_that_falls_without_limit_names_its_route() {
    read(&[
        ("facilities.csv", "facility,fixed_cost,capacity\nA,100,inf\nB,150,200\n"),
        (
            "customers.csv",
            "customer,demand,max_demand,price\nX,40,inf,9\nY,30,,\n",
        ),
    ])
    .refuses(&["customers.csv:2", "without limit", "from A to X"]);
}

#[test]
fn x_and_y_place_sites_on_a_plane() {
    read(&[
        ("facilities.csv", "facility,fixed_cost,capacity,x,y\nA,100,200,0,0\n"),
        ("customers.csv", "customer,demand,x,y\nX,40,3,4\nY,30,-6,8\n"),
        ("arcs.csv", "from,to,cost_per_distance\nA,customers,1\n"),
    ])
    .costs(100.0 + 40.0 * 5.0 + 30.0 * 10.0)
    .quietly();
    read(&[("customers.csv", "customer,demand,x\nX,40,1\nY,30,\n")]).warns(&["only one of x and y", "customers.csv:2"]);
}

#[test]
fn a_case_of_format_2_keeps_its_answer() {
    let pooled = (
        "facilities.csv",
        "facility,fixed_cost,capacity,pooled_cost\nA,100,200,1\nB,150,200,\n",
    );
    // A's level is the whole demand, so it pays the square root exactly.
    read(&[pooled]).costs(290.0 + 70.0_f64.sqrt());
    read(&[pooled, ("case.toml", "format = 2\n")])
        .costs(290.0)
        .warns(&["pooled_cost", "format = 3"]);
}
