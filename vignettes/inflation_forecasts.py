"""
Inflation, with ARFIMA forecasts
================================

US inflation is too persistent for a short-memory model, yet it does not wander like a random
walk. Hold back the last three years, and let BIC choose the ARMA order.
"""

# %%
import lmstats as lm

inflation = lm.datasets.load_inflation()
past, held_back = inflation[:-12], inflation[-12:]
fit = lm.arfima(past, order="auto", max_order=(1, 1))
print(fit.selection.round(2))
print(fit.summary())

# %%
# Two hundred quarters are too few for maximum likelihood's interval, as the summary warns. The
# corrected fit averages over the orders, and its intervals allow for every other parameter.
corrected = fit.bias_corrected()
print(corrected.conf_int().round(2))
print(corrected.order_probabilities.round(2))

# %%
# The residual tests in the summary show changing variance and heavy tails, so read the normal
# intervals with care. The forecasts continue the quarterly index.
forecast = corrected.get_forecast(12)
print(forecast.summary_frame().assign(actual=held_back).round(1))
forecast.plot()
lm.plot_acf(fit)

# %%
# `append` keeps the parameters, so its fitted values over the new data are true one-step
# forecasts. Compare them with last quarter's inflation as the forecast.
errors = fit.append(held_back).resid[-12:]
naive = inflation.diff()[-12:]
print(f"RMSE: ARFIMA {(errors**2).mean() ** 0.5:.2f}, random walk {(naive**2).mean() ** 0.5:.2f}")
