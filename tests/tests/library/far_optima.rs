//! Integers without bounds and data of 16 digits, whose first solution lies far from the origin.

use std::time::Duration;

use ipdual::certificate::Claim;
use ipdual_tests::audit::audit;

use crate::{model, number};

fn has_optimum(text: &str, optimum: &str) {
    let claim = audit(&model(text), &[1], Duration::from_secs(60));
    assert_eq!(claim, Ok(Claim::Optimal(number(optimum))));
}

#[test]
fn a_ranged_row_with_more_values_than_can_be_tried() {
    has_optimum(
        "min - 2 w - 195056791775133.875 x - 2356994790717113 y + 7615213500376191 z
             st - 855880885692610 w + 3969363358629612 y <= 7938726717259223
             band: 9293072042413004 <= 3065242508563573 w + 2283093161260797 x
                 + 5377117989619549 y - 1461163936826095 z <= 15197871503021567
             7227912814548902 w - 5105141236893961/3 x + 5045027719402811 y = 14761970640717102
             bounds y <= 3
             general w x y z
             end",
        "219742398324106657956746743462905/8",
    );
}

#[test]
fn three_equations_in_five_unknowns() {
    has_optimum(
        "max y
             st 3946869820591152 w + 4794988760996848 x + 2054995183284362 z = 29453389723422588
             7793113471776703 v + 2371271297226611 x + 2 y + 3902913151457535 z = 3132774831474150
             - 845936880379164 v - 659312260422939.5 w + 261453298405058 x
                 + 712980262863622 z = 2601281290765736.5
             - 267907002915609.1 v + 2 w - 936605870278028 x + 9284042088234497 y
                 - 2425815921681263 z <= 22996516013636151.2
             bounds v >= -2 \n -inf <= x <= 6 \n y free \n z free
             general v w x y z
             end",
        "-3054169096329823616986484428743",
    );
}
