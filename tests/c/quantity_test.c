/* Which quantities have 0 as a lower bound. */
#include "testing.h"

#include "io/quantity.h"

static void amounts_are_not_negative(void **state)
{
    (void)state;
    assert_true(quantity_is_not_negative("sea_water_salinity", ""));
    assert_true(quantity_is_not_negative("so", "0.001"));
    assert_true(quantity_is_not_negative("", "PSU"));
    assert_true(quantity_is_not_negative("votemper", "Kelvins"));
    assert_true(quantity_is_not_negative("chl_a", ""));
    assert_true(quantity_is_not_negative("dye", "mg m-3"));
}

static void others_may_be(void **state)
{
    (void)state;
    assert_false(quantity_is_not_negative("", ""));
    assert_false(quantity_is_not_negative("temperature", "degC"));
    assert_false(quantity_is_not_negative("temperature", ""));
    assert_false(quantity_is_not_negative("water_u", "m/s"));
    assert_false(quantity_is_not_negative("salinity anomaly", "psu"));
    assert_false(quantity_is_not_negative("log10_chl", "mg m-3"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(amounts_are_not_negative),
                                       cmocka_unit_test(others_may_be)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
